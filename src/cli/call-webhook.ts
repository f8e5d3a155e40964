import { randomUUID } from "node:crypto";
import type { BatchStatus } from "../model/batch.js";
import type { WebhookSettings } from "../shared/settings.js";
import { pause } from "../shared/waiting.js";
import { post, retryDelayMs } from "../worker/webhooks/post.js";
import { tell } from "./terminal/tell.js";

/** Someone waits for the command, and a worker's attempts take up to two days. */
const MOST_ATTEMPTS = 3;
const TOO_LONG_SECONDS = 60;

/**
 * For `run`, whose batch goes with its queue. Only the output is left for the receiver to read, and a worker would call
 * before that is whole.
 */
export async function callWebhook(
  url: string,
  status: BatchStatus,
  settings: WebhookSettings,
  signal: AbortSignal,
): Promise<void> {
  const call = { id: `msg_${randomUUID()}`, url, status };
  for (let attempts = 1; ; attempts++) {
    const failure = await post(call, settings, signal);
    if (!failure) return;
    const delayMs = retryDelayMs(attempts, failure);
    if (attempts === MOST_ATTEMPTS || !delayMs || (failure.waitSeconds ?? 0) >= TOO_LONG_SECONDS) {
      process.exitCode = 1;
      return tell(`The webhook's call was not delivered. ${failure.error}`);
    }
    await pause(delayMs, signal);
  }
}
