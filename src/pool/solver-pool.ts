import type { MessagePort } from "node:worker_threads";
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

interface Running {
  /** The module that exports the task, if not solver-thread.ts. */
  file?: string;
  name: string;
  signal?: AbortSignal;
  transferList?: MessagePort[];
}

/** Without a value, the thread crashed, or was ended at the `overdue` instance. */
type Attempt<Value> = { value: Value } | { overdue?: number };

/** Solves chunks off the event loop. An instance that crashes or takes too long fails alone. */
export class SolverPool {
  readonly #settings: PoolSettings;
  readonly #threads: Piscina;

  /**
   * `eager` starts every thread at once, as a worker does; otherwise they start as work needs them.
   * Threads that do I/O must keep their event loops running while idle, to see a connection close.
   */
  constructor(settings: PoolSettings, eager: boolean, doesIo = false) {
    this.#settings = settings;
    this.#threads = new Piscina({
      filename: packageFile("dist/pool/solver-thread.js"),
      minThreads: eager ? settings.threads : 0,
      maxThreads: settings.threads,
      idleTimeout: Infinity,
      recordTiming: false,
      atomics: doesIo ? "disabled" : "sync",
      resourceLimits: { maxOldGenerationSizeMb: settings.solverMemoryMb },
    });
    // A thread that dies with a task rejects that task; one that dies idle is simply replaced.
    this.#threads.on("error", () => {});
  }

  /** `suspect`: the chunk may have brought a whole process down before. An abort ends the thread or process. */
  async solve(chunk: Uint8Array, signal?: AbortSignal, suspect = false): Promise<SolvedChunk> {
    if (suspect || chunk.length > this.mostThreadBytes)
      return solveIsolated(decodeChunk(chunk), this.#settings, signal);
    const attempt = await this.runWatched<SolvedChunk>({ chunk } satisfies SolveTask, { name: "solveChunk", signal });
    if ("value" in attempt) return attempt.value;
    const entries = decodeChunk(chunk);
    if (attempt.overdue === undefined) return solveIsolated(entries, this.#settings, signal);
    return this.#solveAround(entries, attempt.overdue, signal);
  }

  render(task: RenderTask): Promise<Rendered> {
    return this.#threads.run(task, { name: "render" });
  }

  /** Abort the solves under way first: to them, a thread that is closed looks like one that crashed. */
  close(): Promise<void> {
    return this.#threads.destroy();
  }

  /** Larger text is solved in a child process. */
  protected get mostThreadBytes(): number {
    return Math.min(MOST_THREAD_BYTES, (this.#settings.solverMemoryMb * 2 ** 20) / HEAP_PER_TEXT_BYTE);
  }

  protected run<Value>(task: object, { file, ...options }: Running): Promise<Value> {
    return this.#threads.run(task, { ...options, filename: file && packageFile(file) });
  }

  /** Gives the task a `progress` to keep, and ends its thread if one instance overruns the time limit. */
  protected async runWatched<Value>(task: object, running: Running): Promise<Attempt<Value>> {
    const progress = new Int32Array(new SharedArrayBuffer(4));
    const scope = scopeWithin(running.signal);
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
      return { value: await this.run<Value>({ ...task, progress }, { ...running, signal: scope.signal }) };
    } catch {
      // What went wrong is found out, and reported, by solving again with more care.
      running.signal?.throwIfAborted();
      return { overdue };
    } finally {
      stopWatching();
      scope.release();
    }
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
