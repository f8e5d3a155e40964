import type { MessagePort } from "node:worker_threads";
import { Piscina } from "piscina";
import { decodeChunk, encodeChunk } from "../shared/codec/chunk.js";
import type { Layout } from "../formats/write/render.js";
import type { Entry } from "../model/entry.js";
import { packageFile } from "../shared/package-file.js";
import { scopeWithin } from "../shared/waiting.js";
import { solveIsolated, type SolverSettings } from "./isolated.js";
import { type RangeTask, readRange } from "./ranges/read-range.js";
import { renderBlock, type Rendered } from "./render-block.js";
import type { Packing, TextTask, Watch } from "./solve-chunk.js";
import { failedChunk, joinSolved, type SolvedChunk } from "./solved-chunk.js";
import { timeLimitError, watchTimeLimit } from "./time-limit.js";

/** Parsing can take this many times its text in heap: `{},` becomes an object of some 60 bytes. */
const HEAP_PER_TEXT_BYTE = 32;

/** A thread cannot be stopped inside JSON.parse, which takes some tenths of a second at this size. */
const MOST_PARSED_BYTES = 32 * 1024 * 1024;

interface Running {
  /** The module that exports the task, if not solver-thread.ts. */
  file?: string;
  name: string;
  signal?: AbortSignal;
  transferList?: (MessagePort | ArrayBuffer)[];
}

/** The thread crashed or gave up, or was ended at the `overdue` instance. */
type Mishap = { overdue?: number };
type Attempt<Value> = { value: Value } | Mishap;

/** Solves chunks off the event loop. An instance that crashes or takes too long fails alone. */
export class SolverPool {
  readonly #settings: SolverSettings;
  readonly #threads: Piscina;

  /**
   * `eager` starts every thread at once, as a worker does; otherwise they start as work needs them.
   * Threads that do I/O must keep their event loops running while idle, to see a connection close.
   */
  constructor(settings: SolverSettings, eager: boolean, doesIo = false) {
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
  async solve(
    input: Uint8Array | Entry[],
    signal?: AbortSignal,
    suspect = false,
    packing: Packing = {},
  ): Promise<SolvedChunk> {
    const attempt = suspect ? {} : await this.#attempt<SolvedChunk>("solve", input, packing, signal);
    if ("value" in attempt) return attempt.value;
    return this.#solveWithCare(Array.isArray(input) ? input : decodeChunk(input), attempt, signal);
  }

  async solveToText(entries: Entry[], first: number, layout: Layout, signal: AbortSignal): Promise<Rendered> {
    const attempt = await this.#attempt<Rendered>("solveToText", entries, { first, layout }, signal);
    return "value" in attempt ? attempt.value : this.#toTextWithCare(entries, { first, layout }, attempt, signal);
  }

  /** Undefined if the range must be read in the ordinary way. */
  async solveRange(task: RangeTask, signal: AbortSignal): Promise<Rendered | undefined> {
    const transferList = task.spare && [task.spare];
    const attempt = await this.runWatched<Rendered | undefined>(task, { name: "solveRange", signal, transferList });
    if ("value" in attempt) return attempt.value;
    const entries = await readRange(task.range, task.overrides);
    return entries && this.#toTextWithCare(entries, task, attempt, signal);
  }

  /** Abort the solves under way first: to them, a thread that is closed looks like one that crashed. */
  close(): Promise<void> {
    return this.#threads.destroy();
  }

  protected run<Value>(task: object, { file, ...options }: Running): Promise<Value> {
    return this.#threads.run(task, { ...options, filename: file && packageFile(file) });
  }

  /** Gives the task a `Watch`, and ends its thread if one instance overruns the time limit. */
  protected async runWatched<Value>(task: object, running: Running): Promise<Attempt<Value>> {
    const progress = new Int32Array(new SharedArrayBuffer(4));
    const mostParsedBytes = Math.min(MOST_PARSED_BYTES, (this.#settings.solverMemoryMb * 2 ** 20) / HEAP_PER_TEXT_BYTE);
    const watch: Watch = { progress, mostParsedBytes, timing: this.#settings.timing };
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
      return {
        value: await this.run<Value>({ ...task, ...watch }, { ...running, signal: scope.signal }),
      };
    } catch {
      // What went wrong is found out, and reported, by solving again with more care.
      running.signal?.throwIfAborted();
      return { overdue };
    } finally {
      stopWatching();
      scope.release();
    }
  }

  /** Bytes that are encoded here can be handed over, where the caller's must be copied. */
  #attempt<Value>(
    name: string,
    input: Uint8Array | Entry[],
    task: object,
    signal?: AbortSignal,
  ): Promise<Attempt<Value>> {
    if (!Array.isArray(input)) return this.runWatched({ ...task, chunk: input }, { name, signal });
    const chunk = encodeChunk(input);
    return this.runWatched({ ...task, chunk }, { name, signal, transferList: [chunk.buffer] });
  }

  async #toTextWithCare(
    entries: Entry[],
    { first, layout }: TextTask,
    mishap: Mishap,
    signal: AbortSignal,
  ): Promise<Rendered> {
    const { packed } = await this.#solveWithCare(entries, mishap, signal);
    return renderBlock({ block: { first, packed }, layout });
  }

  async #solveWithCare(entries: Entry[], { overdue }: Mishap, signal: AbortSignal | undefined): Promise<SolvedChunk> {
    if (overdue === undefined) return solveIsolated(entries, this.#settings, signal);
    const solve = async (some: Entry[]): Promise<SolvedChunk[]> =>
      some.length > 0 ? [await this.solve(some, signal)] : [];
    return joinSolved([
      ...(await solve(entries.slice(0, overdue))),
      failedChunk([entries[overdue]], timeLimitError(this.#settings.timeLimitSeconds)),
      ...(await solve(entries.slice(overdue + 1))),
    ]);
  }
}
