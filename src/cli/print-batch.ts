import { formatCount } from "../formats/write/wording.js";
import { type BatchStatus, sumCounts } from "../model/batch.js";
import { hasCode } from "../model/errors.js";
import { followBlocks, followStatus, requireWhole } from "../producer/follow.js";
import type { Producer } from "../producer/producer.js";
import type { SubmissionOptions } from "../producer/submission.js";
import { listWorkers } from "../shared/store/inspect.js";
import { scopeWithin } from "../shared/waiting.js";
import { jsonLine, type Output, OutputClosed, print } from "./options/output.js";
import { printResults } from "./print-results.js";
import { formatCounts, type Progress, tell, withProgress } from "./terminal/messages.js";
import { describeBatch } from "./terminal/status.js";

/** After so long a wait, we check whether any worker is running. */
const NO_WORKER_HINT_MS = 3000;

interface BatchPrinting {
  output: Output;
  follow: boolean;
  signal?: AbortSignal;
  estimateTotal?: () => number | undefined;
  onStatus?: (status: BatchStatus) => void;
}

/** Submits some input, whether streamed or in place. */
export type SendInput = (options: SubmissionOptions) => Promise<BatchStatus>;

function hintIfNoWorker({ link }: Producer): NodeJS.Timeout {
  const hint = async (): Promise<void> => {
    if ((await listWorkers(link)).length === 0) tell("No worker is running. Start one with: slackq worker");
  };
  return setTimeout(() => void hint().catch(() => {}), NO_WORKER_HINT_MS);
}

export async function printBatch(producer: Producer, batch: BatchStatus, printing: BatchPrinting): Promise<void> {
  const { output, follow, signal, estimateTotal } = printing;
  let status = batch;
  let reached = 0;
  const blocks = followBlocks(producer, batch.id, {
    statuses: output.statuses,
    onReached: (index) => (reached = index),
    follow,
    signal,
    onNotice: tell,
    onStatus: (now) => {
      status = now;
      printing.onStatus?.(now);
    },
  });
  const hint = batch.finishedAt || !follow ? undefined : hintIfNoWorker(producer);
  try {
    await printResults(blocks, {
      output,
      varied: batch.varied ?? [],
      progress: () => ({ done: reached, total: status.state === "receiving" ? estimateTotal?.() : status.total }),
      allCounts: () => status.counts,
    });
    requireWhole(status);
    if (status.finishedAt) return;
    const share = `${output.statuses ? "from " : ""}the first ${formatCount(reached)} of ${formatCount(status.total)} results`;
    tell(`The batch is still ${status.state}: these are ${share}. Add --follow to wait for the rest.`);
  } finally {
    clearTimeout(hint);
  }
}

/** For a batch whose workers write its results: waits for its end, and prints its status as `solve` would print results. */
export async function printEnd(
  producer: Producer,
  batch: BatchStatus,
  { signal, onStatus }: Pick<BatchPrinting, "signal" | "onStatus">,
): Promise<void> {
  let status = batch;
  const hint = hintIfNoWorker(producer);
  const progress = (): Progress => ({
    done: sumCounts(status.counts),
    total: status.state === "receiving" ? undefined : status.total,
  });
  await withProgress("Solving", progress, async () => {
    for await (status of followStatus(producer, batch.id, { signal, onNotice: tell })) onStatus?.(status);
  }).finally(() => clearTimeout(hint));
  await print(process.stdout.isTTY ? describeBatch(status) : jsonLine(status));
  requireWhole(status);
  const { invalid, failed } = status.counts;
  if (invalid + failed === 0 && status.state === "done") return;
  process.exitCode = 1;
  tell(formatCounts(status.counts));
}

/**
 * Prints results while the input is still being sent, unless the id was in use: the input must first prove the same.
 * A batch that outlives the command is sent whole even if the output's reader leaves, since the command then exits 0.
 */
export async function submitAndPrint(
  producer: Producer,
  send: SendInput,
  submission: SubmissionOptions,
  { outlivesCommand, ...options }: Omit<BatchPrinting, "follow" | "signal"> & { outlivesCommand: boolean },
): Promise<void> {
  const reading = scopeWithin(submission.signal);
  const follow = (batch: BatchStatus): Promise<void> =>
    printBatch(producer, batch, { ...options, follow: true, signal: reading.signal });
  const sending = scopeWithin(submission.signal);
  let printing: Promise<void> | undefined;
  try {
    const batch = await send({
      ...submission,
      signal: sending.signal,
      onOpen: (status, created) => {
        submission.onOpen?.(status, created);
        if (!created) return;
        printing = follow(status);
        printing.catch((error: unknown) => (outlivesCommand && error instanceof OutputClosed) || sending.abort(error));
      },
    });
    await (printing ?? follow(batch));
  } catch (error) {
    // A cancelled batch has ended, so its results can still be printed whole.
    if (!hasCode(error, "batch_cancelled")) reading.abort(error);
    await printing?.catch(() => {});
    throw error;
  } finally {
    reading.release();
    sending.release();
  }
}
