import { on } from "node:events";
import { MessageChannel } from "node:worker_threads";
import { messageOf, SlackqError } from "../../model/errors.js";
import type { StorageSettings } from "../../shared/storage/storage.js";
import type { BatchFolder, BatchPlace } from "../../shared/store/batch-folder.js";
import type { SurveyReport } from "../../shared/store/delivery.js";
import { scopeWithin } from "../../shared/waiting.js";
import type { SolverSettings } from "../isolated.js";
import { SolverPool } from "../solver-pool.js";
import { type SolvedStored, solveStored, type StoredTask } from "./solve-stored.js";
import type { SurveyTask } from "./source-entries.js";
import type { Outcome, SolveInThread, SurveyInThread } from "./thread.js";

const THREAD_FILE = "dist/pool/in-place/thread.js";

/** What a worker asks of its threads. */
export type WorkerPool = Pick<StoragePool, "solve" | "solveStored" | "survey" | "close">;

function valueOf<Value>(outcome: Outcome<Value>): Value {
  if ("failure" in outcome) throw new SlackqError(outcome.failure.code, outcome.failure.message);
  return outcome.value;
}

/** A worker's pool, whose threads also read and write storage. */
export class StoragePool extends SolverPool {
  readonly #settings: StorageSettings;

  constructor(settings: SolverSettings & StorageSettings) {
    super(settings, true, settings.storage !== undefined);
    const { storage, allowLocation, storageTimeoutSeconds, requesterPays } = settings;
    this.#settings = { storage, allowLocation, storageTimeoutSeconds, requesterPays };
  }

  /** If the thread crashes or overruns, the chunk is solved again a group at a time, so that one instance fails alone. */
  async solveStored(
    folder: BatchFolder,
    place: BatchPlace,
    task: StoredTask,
    signal: AbortSignal,
    suspect: boolean,
  ): Promise<SolvedStored> {
    const inThread: SolveInThread = { ...task, place, settings: this.#settings };
    const options = { file: THREAD_FILE, name: "solveStoredChunk", signal };
    const attempt = suspect ? {} : await this.runSupervised<Outcome<SolvedStored>>(inThread, options);
    if ("value" in attempt) return valueOf(attempt.value);
    // An overdue instance has had its time. Its offset counts the instances that are solved, in any round.
    let overdue = attempt.overdue ?? Infinity;
    return solveStored(folder, task, (entries) => {
      const offset = overdue;
      overdue -= entries.length;
      return offset >= 0 && offset < entries.length
        ? this.retryAfterThreadFailure(entries, { overdue: offset }, signal)
        : this.solve(entries, signal, suspect);
    });
  }

  /** Passes each report on as it comes. Resolves with the cause, if the thread crashed. */
  async survey(
    place: BatchPlace,
    task: SurveyTask,
    onReport: (report: SurveyReport) => Promise<void>,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    const { port1, port2: port } = new MessageChannel();
    const scope = scopeWithin(signal);
    const inThread: SurveyInThread = { ...task, place, settings: this.#settings, port };
    const running = this.run<Outcome<void>>(inThread, {
      file: THREAD_FILE,
      name: "surveySource",
      signal: scope.signal,
      transferList: [port],
    });
    const failed = new AbortController();
    running.catch((error: unknown) => failed.abort(error));
    try {
      for await (const [report] of on(port1, "message", { signal: failed.signal })) {
        if (report === null) break;
        await onReport(report as SurveyReport);
      }
      valueOf(await running);
      return undefined;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof SlackqError || !failed.signal.aborted) throw error;
      return messageOf(failed.signal.reason);
    } finally {
      scope.abort();
      scope.release();
      port1.close();
    }
  }
}
