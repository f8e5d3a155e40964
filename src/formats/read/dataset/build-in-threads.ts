// Building is two thirds of a join's work, and the solver's threads have nothing to do until it is over. So a large
// join on one machine gives a range of buckets to each of some threads, as one in place does to each of its surveys.
import { on } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type ErrorCode, SlackqError } from "../../../model/errors.js";
import type { Source } from "../source.js";
import { buildInstances } from "./build.js";
import { type BucketRange, bucketRanges, BUCKETS, RUN_BYTES } from "./partition.js";
import type { Scratch, SpilledRun } from "./scratch.js";

export interface BuildJob extends Pick<Source, "columns"> {
  rowRuns: SpilledRun[];
  buckets: BucketRange;
  loadBytes: number;
}

/** A thread uses the scratch through this one, which answers each call under its number. */
export type ScratchCall = { write: Uint8Array } | { read: SpilledRun; start: number; into: Uint8Array };

export type BuildMessage =
  | ({ call: number } & ScratchCall)
  | { built: SpilledRun[]; notices: string[] }
  | { failure: { code: ErrorCode; message: string } };

/** The same file from `src` and `dist` alike. */
const THREAD_FILE = "../../../../dist/formats/read/dataset/thread.js";
/** Each holds a load. */
const MOST_THREADS = 4;
/** Fewer are built before a thread has warmed up. */
const LEAST_RUNS = 4;

export async function buildInThreads(
  scratch: Scratch,
  rowRuns: SpilledRun[],
  source: Source,
  loadBytes = RUN_BYTES,
): Promise<SpilledRun[]> {
  const count = Math.min(MOST_THREADS, availableParallelism());
  if (count === 1 || rowRuns.length < LEAST_RUNS)
    return buildInstances(scratch, rowRuns, [0, BUCKETS], source, loadBytes);
  const threads = bucketRanges(count).map((buckets) => {
    const workerData: BuildJob = { rowRuns, buckets, loadBytes, columns: source.columns };
    // Flags such as --input-type are meant for the main script, and would stop the thread from starting.
    return new Worker(new URL(THREAD_FILE, import.meta.url), { workerData, execArgv: [] });
  });
  try {
    const outcomes = await Promise.all(threads.map((thread) => serve(thread, scratch)));
    for (const notice of outcomes.flatMap(({ notices }) => notices)) source.onNotice?.(notice);
    return outcomes.flatMap(({ built }) => built);
  } finally {
    await Promise.all(threads.map((thread) => thread.terminate()));
  }
}

const bufferOf = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

async function serve(thread: Worker, scratch: Scratch): Promise<Extract<BuildMessage, { built: unknown }>> {
  for await (const [message] of on(thread, "message", { close: ["exit"] }) as AsyncIterable<[BuildMessage]>) {
    if ("built" in message) return message;
    if ("failure" in message) throw new SlackqError(message.failure.code, message.failure.message);
    const answer =
      "write" in message
        ? await scratch.write(bufferOf(message.write))
        : await scratch.read(message.read, message.start, bufferOf(message.into));
    thread.postMessage([message.call, answer]);
  }
  throw new Error("A thread that builds a dataset's instances ended early");
}
