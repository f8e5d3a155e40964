// Solves a chunk and commits its results, whether they go to Redis or to storage.
import type { EntryStream } from "../../model/entry.js";
import { hasCode } from "../../model/errors.js";
import type { ResultError } from "../../model/result.js";
import { type SolvedStored, solveStored } from "../../pool/in-place/solve-stored.js";
import { failedChunk, type SolvedChunk, type SolveEntries, solveFailed, type Tally } from "../../pool/solved-chunk.js";
import { blankEntries, decodeChunk, encodeChunk } from "../../shared/codec/chunk.js";
import { inBatchFormat } from "../../shared/codec/result-blocks.js";
import type { BatchFolder, BatchPlace } from "../../shared/store/batch-folder.js";
import { readInput } from "../../shared/store/batches.js";
import { type ChunkClaim, commitChunk } from "../../shared/store/delivery.js";
import { newWriter, resultsKey } from "../../shared/store/keys.js";
import type { StoredResults } from "../../shared/store/plan.js";
import type { RedisChunk, StoredChunk } from "../../shared/store/records.js";
import type { PlainWrite } from "../../shared/store/script.js";
import { publishIfWanted, type Task } from "./task.js";

const failing =
  (error: ResultError): SolveEntries =>
  (entries) =>
    failedChunk(entries, error);

/** The last resort, for a chunk that takes down a worker's whole machine or container each time. */
const givingUp = (maxDeliveries: number): SolveEntries =>
  failing({
    code: "worker_lost",
    message: `Its worker was lost in each of ${maxDeliveries} deliveries (--max-deliveries). Check the workers' memory and retry.`,
  });

async function commit(task: Task, tally: Tally, results: Uint8Array | PlainWrite): Promise<void> {
  const { link, jobs, metrics, log, delivery, where } = task;
  const { counts, solveMs } = tally;
  const { value } = await task.retrying(() => commitChunk(link, { ...delivery, counts, solveMs }, results));
  if (!value.committed) {
    metrics.discards.inc();
    return log.info(where, "Discarded a chunk's results: it was cancelled, deleted or finished elsewhere");
  }
  metrics.committed(tally);
  if (counts.failed > 0) log.warn({ ...where, counts, solveMs }, "Committed a chunk with failed instances");
  else log.debug({ ...where, counts, solveMs }, "Committed a chunk");
  if (value.owesCall) task.onCallOwed(delivery.batchId);
  await jobs.add(value.tickets);
}

/** `earlier` is what the round before committed, or empty. */
export async function runChunkInRedis(task: Task, claim: ChunkClaim, earlier: Buffer): Promise<void> {
  const { link, pool, delivery } = task;
  const { maxDeliveries } = task.settings;
  const chunk = claim.chunk as RedisChunk;
  const input = await task.retrying(() => readInput(link, delivery, chunk));
  const solveWith = async (solve: SolveEntries): Promise<SolvedChunk> => {
    const entries = input ? decodeChunk(input) : blankEntries(chunk.count);
    return earlier.length > 0 ? solveFailed(entries, earlier, solve) : solve(entries);
  };

  const solved = await task.whileWanted((signal) => {
    // Input that we freed is no longer needed, so this commit is refused. If it goes through, Redis evicted the input.
    const message =
      "Redis no longer holds the instance, as happens when it evicts keys. Submit it again in a new batch.";
    if (!input) return solveWith(failing({ code: "input_lost", message }));
    if (claim.deliveries > maxDeliveries) return solveWith(givingUp(maxDeliveries));
    // A chunk that has outlived a worker may be what killed it, so from then on it runs in a child process.
    const solve = (bytes: Uint8Array): Promise<SolvedChunk> => pool.solve(bytes, signal, claim.deliveries > 1);
    return earlier.length > 0 ? solveWith((entries) => solve(encodeChunk(entries))) : solve(input);
  });
  const packed = inBatchFormat(solved.packed, claim.format);
  // A first round cannot overwrite anything, so its bytes need not pass through the script.
  const key = resultsKey(link.settings.prefix, delivery.batchId);
  const write = { command: "hsetnx", key, field: `${chunk.first}`, bytes: packed } as const;
  await commit(task, solved, claim.round === 0 ? write : packed);
}

export async function runChunkInStorage(
  task: Task,
  claim: ChunkClaim,
  earlier: Buffer,
  place: BatchPlace,
  folder: BatchFolder,
): Promise<void> {
  const { pool } = task;
  const { maxDeliveries } = task.settings;
  const chunk = claim.chunk as StoredChunk;
  const stored = {
    chunk,
    format: claim.format,
    results: `results-${chunk.first}-${newWriter()}`,
    earlier: earlier.length > 0 ? (JSON.parse(earlier.toString()) as StoredResults).object : undefined,
  };
  async function* blanks(): EntryStream {
    yield blankEntries(chunk.count);
  }

  const solve = async (signal: AbortSignal, isLastTry = false): Promise<SolvedStored> => {
    try {
      if (claim.deliveries > maxDeliveries) return await solveStored(folder, stored, givingUp(maxDeliveries));
      // These chunks are long, and slow to solve in a child process. So they go there only after two lost workers.
      return await pool.solveStored(folder, place, stored, signal, claim.deliveries > 2);
    } catch (error) {
      if (!hasCode(error, "input_changed", "unreadable_input")) throw error;
      // A storage that is away, or was a moment ago, looks as if the input had vanished.
      await folder.requireMarker();
      if (!isLastTry) return solve(signal, true);
      return solveStored(folder, stored, failing({ code: "input_lost", message: error.message }), blanks);
    }
  };

  for (;;) {
    const { part, ...tally } = await task.whileWanted(solve);
    await folder.requireWritten(stored.results);
    if (part && !(await publishIfWanted(task, part))) continue;
    const results: StoredResults = { object: stored.results, partSize: part?.size };
    return commit(task, tally, Buffer.from(JSON.stringify(results)));
  }
}
