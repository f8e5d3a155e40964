import { persist, REDIS_TROUBLES } from "../../shared/redis/persist.js";
import type { WebhookSettings } from "../../shared/settings.js";
import { statusOf } from "../../shared/store/records.js";
import { readCall, settleCall } from "../../shared/store/webhooks.js";
import { fromWorker, type WorkerParts } from "../tasks/task.js";
import { type Failure, post } from "./post.js";

const HOUR = 3600;
/** After each failed attempt. They add up to 42 hours, well within the 7 days that a batch is kept. */
const RETRY_SECONDS = [1, 5, 15, 60, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR];
/** Calls that failed together, in a receiver's outage, should not all come back together. */
const JITTER = 0.1;

export interface CallerParts extends Pick<WorkerParts, "link" | "metrics" | "log"> {
  workerId: string;
  settings: WebhookSettings & { lockSeconds: number };
}

/** Nothing, if the call is to be given up. */
export function retryDelayMs(attempts: number, { isFinal, waitSeconds = 0 }: Failure): number | undefined {
  if (isFinal || attempts > RETRY_SECONDS.length) return undefined;
  const seconds = Math.max(RETRY_SECONDS[attempts - 1], Math.min(waitSeconds, HOUR));
  return Math.round(seconds * 1000 * (1 + JITTER * Math.random()));
}

/** Makes the batch's due call, and records how that went. If `signal` aborts first, the call simply stays due. */
export async function attemptCall(parts: CallerParts, batchId: string, signal: AbortSignal): Promise<void> {
  const { link, metrics, log, settings, workerId } = parts;
  const { value: call } = await readCall(link, { batchId });
  if (!call) return;
  const { id, record } = call;
  const failure = await post({ id, url: record.webhook!, status: statusOf(batchId, record) }, settings, signal);
  const attempts = call.attempts + 1;
  const retryMs = failure && retryDelayMs(attempts, failure);
  const where = { batchId, webhookId: id, attempts };
  metrics.called(!failure ? "delivered" : retryMs ? "postponed" : "failed");
  if (!failure) log.info(where, "Called a webhook");
  else if (retryMs) log.warn({ ...where, retrySeconds: retryMs / 1000 }, `A webhook call failed. ${failure.error}`);
  else log.error(where, `Gave up a webhook call. ${failure.error}`);
  const attempt = { batchId, id, attempts, retryMs, error: failure && fromWorker(workerId, failure.error) };
  await persist(() => settleCall(link, attempt), { through: REDIS_TROUBLES, signal });
}
