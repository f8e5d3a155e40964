import { Piscina } from "piscina";
import { decodeChunk, encodeChunk } from "../shared/codec/chunk.js";
import type { Entry } from "../model/entry.js";
import { packageFile } from "../shared/package-file.js";
import type { PoolSettings } from "../shared/settings.js";
import { scopeWithin } from "../shared/waiting.js";
import { solveIsolated } from "./isolated.js";
import type { Rendered, RenderTask } from "./render-block.js";
import type { SolveTask } from "./solve-chunk.js";
import { failedChunk, joinSolved, type SolvedChunk } from "./solved-chunk.js";
import { timeLimitError, watchTimeLimit } from "./time-limit.js";

/** Parsing can take this many times its text in heap: `{},` becomes an object of some 60 bytes. */
const HEAP_PER_TEXT_BYTE = 32;

/** A thread cannot be stopped inside JSON.parse, which takes some tenths of a second at this size. */
const MOST_THREAD_BYTES = 32 * 1024 * 1024;

/** Solves chunks off the event loop. An instance that crashes or takes too long fails alone. */
export class SolverPool {
  readonly #settings: PoolSettings;
  readonly #threads: Piscina;

  /** `eager` starts every thread at once, as a worker does; otherwise they start as work needs them. */
  constructor(settings: PoolSettings, eager: boolean) {
    this.#settings = settings;
    this.#threads = new Piscina({
      filename: packageFile("dist/pool/solver-thread.js"),
      minThreads: eager ? settings.threads : 0,
      maxThreads: settings.threads,
      idleTimeout: Infinity,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: settings.solverMemoryMb },
    });
    // A thread that dies with a task rejects that task; one that dies idle is simply replaced.
    this.#threads.on("error", () => {});
  }

  /** `suspect`: the chunk may have brought a whole process down before. An abort ends the thread or process. */
  async solve(chunk: Uint8Array, signal?: AbortSignal, suspect = false): Promise<SolvedChunk> {
    const mostBytes = Math.min(MOST_THREAD_BYTES, (this.#settings.solverMemoryMb * 2 ** 20) / HEAP_PER_TEXT_BYTE);
    if (suspect || chunk.length > mostBytes) return solveIsolated(decodeChunk(chunk), this.#settings, signal);

    const progress = new Int32Array(new SharedArrayBuffer(4));
    const scope = scopeWithin(signal);
    let overdue: number | undefined;
    const stopWatching = watchTimeLimit(
      this.#settings.timeLimitSeconds,
      () => Atomics.load(progress, 0),
      (place) => {
        overdue = place - 1;
        scope.abort();
      },
    );
    try {
      return await this.#threads.run({ chunk, progress } satisfies SolveTask, {
        name: "solveChunk",
        signal: scope.signal,
      });
    } catch {
      // What went wrong is found out, and reported, below.
      signal?.throwIfAborted();
    } finally {
      stopWatching();
      scope.release();
    }
    const entries = decodeChunk(chunk);
    if (overdue === undefined) return solveIsolated(entries, this.#settings, signal);
    return this.#solveAround(entries, overdue, signal);
  }

  render(task: RenderTask): Promise<Rendered> {
    return this.#threads.run(task, { name: "render" });
  }

  /** Abort the solves under way first: to them, a thread that is closed looks like one that crashed. */
  close(): Promise<void> {
    return this.#threads.destroy();
  }

  async #solveAround(entries: Entry[], overdue: number, signal: AbortSignal | undefined): Promise<SolvedChunk> {
    const solve = async (some: Entry[]): Promise<SolvedChunk[]> =>
      some.length > 0 ? [await this.solve(encodeChunk(some), signal)] : [];
    return joinSolved([
      ...(await solve(entries.slice(0, overdue))),
      failedChunk([entries[overdue]], timeLimitError(this.#settings.timeLimitSeconds)),
      ...(await solve(entries.slice(overdue + 1))),
    ]);
  }
}
