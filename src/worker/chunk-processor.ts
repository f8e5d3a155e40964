import { failedChunk, type SolvedChunk } from "../pool/solved-chunk.js";
import type { SolverPool } from "../pool/solver-pool.js";
import { blankEntries, decodeChunk, encodeChunk } from "../shared/codec/chunk.js";
import type { Logger } from "../shared/log.js";
import type { RedisLink } from "../shared/redis/link.js";
import { persist, REDIS_TROUBLES } from "../shared/redis/persist.js";
import { type Claim, claimChunk, commitChunk, type Delivery, isChunkWanted } from "../shared/store/delivery.js";
import type { JobQueue } from "../shared/store/job-queue.js";
import { readInput } from "../shared/store/read-input.js";
import { repeat, scopeWithin } from "../shared/waiting.js";
import type { WorkerMetrics } from "./metrics.js";
import { solveRound } from "./rounds.js";

/** A cancel or delete stops a running solve within about this long. */
const CANCEL_POLL_MS = 250;

const UNWANTED = new Error("The chunk is no longer wanted");

export interface ProcessorParts {
  link: RedisLink;
  jobs: JobQueue;
  pool: SolverPool;
  metrics: WorkerMetrics;
  log: Logger;
  maxDeliveries: number;
}

/** Takes one delivery of a chunk from its claim to its commit. */
export class ChunkProcessor {
  readonly #parts: ProcessorParts;
  #solving = 0;

  constructor(parts: ProcessorParts) {
    this.#parts = parts;
  }

  /** Chunks that are in the pool now. */
  get solving(): number {
    return this.#solving;
  }

  /** Resolves when this delivery has nothing left to do. It waits out Redis's troubles until `signal` aborts. */
  async process(delivery: Delivery, signal: AbortSignal): Promise<void> {
    const { link, jobs, metrics, log } = this.#parts;
    const where = { batchId: delivery.batchId, chunk: delivery.first };
    const patiently = <T>(operation: () => Promise<T>): Promise<T> =>
      persist(operation, {
        through: REDIS_TROUBLES,
        signal,
        onTrouble: ({ code, message }) => log.warn({ ...where, code }, message),
      });

    const { value: claim, blobs } = await patiently(() => claimChunk(link, delivery));
    if (!claim) return;
    metrics.claimed(claim);
    if (claim.deliveries > 1)
      log.warn({ ...where, deliveries: claim.deliveries }, "Resuming a chunk that a worker lost");
    const input = await patiently(() => readInput(link, delivery, claim.chunk));
    const solved = await (input
      ? this.#solveWhileWanted(delivery, claim, input, blobs[0], signal)
      : withoutInput(claim, blobs[0]));
    if (!solved) return log.info(where, "Dropped a chunk: it was cancelled, deleted or finished elsewhere");

    const { counts, solveMs } = solved;
    const commit = { ...delivery, round: claim.round, counts, solveMs };
    const { value } = await patiently(() => commitChunk(link, commit, solved.packed));
    if (!value.committed) {
      metrics.discarded();
      return log.info(where, "Discarded a chunk's results: it was cancelled, deleted or finished elsewhere");
    }
    metrics.committed(solved);
    if (counts.failed > 0) log.warn({ ...where, counts, solveMs }, "Committed a chunk with failed instances");
    else log.debug({ ...where, counts, solveMs }, "Committed a chunk");
    await jobs.add(value.tickets);
  }

  async #solveWhileWanted(
    delivery: Delivery,
    { round, deliveries, chunk }: Claim,
    input: Buffer,
    earlier: Buffer,
    signal: AbortSignal,
  ): Promise<SolvedChunk | undefined> {
    const { link, pool, maxDeliveries, log } = this.#parts;
    const scope = scopeWithin(signal);
    const stopAsking = repeat(
      CANCEL_POLL_MS,
      async () => (await isChunkWanted(link, { ...delivery, round })).value || scope.abort(UNWANTED),
      // Without an answer, the solve goes on: its commit decides.
      () => {},
    );
    log.debug({ batchId: delivery.batchId, chunk: chunk.first, instances: chunk.count }, "Solving a chunk");
    this.#solving++;
    try {
      return await solveRound(input, earlier, async (todo) =>
        // A chunk that has outlived a worker may be what killed it, so from then on it runs in a child process.
        deliveries <= maxDeliveries ? pool.solve(todo, scope.signal, deliveries > 1) : givenUp(todo, maxDeliveries),
      );
    } catch (error) {
      if (error === UNWANTED) return undefined;
      throw error;
    } finally {
      this.#solving--;
      stopAsking();
      scope.release();
    }
  }
}

/** The last resort, for a chunk that takes down a worker's whole machine or container each time. */
function givenUp(chunk: Buffer, maxDeliveries: number): SolvedChunk {
  const message = `Its worker was lost in each of ${maxDeliveries} deliveries (--max-deliveries). Check the workers' memory and retry.`;
  return failedChunk(decodeChunk(chunk), { code: "worker_lost", message });
}

/** Input is freed only with the need for it, and then the commit is refused. If that goes through, Redis evicted it. */
function withoutInput({ chunk }: Claim, earlier: Buffer): Promise<SolvedChunk> {
  const message = "Redis no longer holds the instance, as happens when it evicts keys. Submit it again in a new batch.";
  return solveRound(encodeChunk(blankEntries(chunk.count)), earlier, async (todo) =>
    failedChunk(decodeChunk(todo), { code: "input_lost", message }),
  );
}
