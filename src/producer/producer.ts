import { setMaxListeners } from "node:events";
import { hasCode, SlackqError } from "../model/errors.js";
import { RedisLink } from "../shared/redis/link.js";
import type { Settings } from "../shared/settings.js";
import { Storage } from "../shared/storage/storage.js";
import { JobQueue } from "../shared/store/job-queue.js";
import { ProgressEvents } from "./progress-events.js";

/** Redis's acknowledgement that a batch's input is complete. */
export interface Seal {
  uid: string;
  /** Unknown for a batch in place, until workers have counted it. */
  total?: number;
}

/** Enough for the batches that one process waits for at a time. The oldest are forgotten. */
const MOST_KEPT_SEALS = 10_000;

/** The connections behind a client, a command or the HTTP API. They open at first use. */
export class Producer {
  readonly settings: Settings;
  readonly link: RedisLink;
  readonly jobs: JobQueue;
  readonly storage: Storage;
  readonly progress: ProgressEvents;
  readonly maxBacklogBytes: number;
  /** Of the batches that this producer has completed, by id, so that a wait for one notices if Redis loses that. */
  readonly seals = new Map<string, Seal>();
  readonly #closing = new AbortController();

  constructor(settings: Settings) {
    this.settings = settings;
    this.link = new RedisLink(settings);
    this.jobs = new JobQueue(this.link);
    this.storage = new Storage(settings);
    this.progress = new ProgressEvents(this.link);
    this.maxBacklogBytes = Math.round(settings.maxBacklogMb * 2 ** 20);
    setMaxListeners(0, this.#closing.signal);
  }

  /** Aborts when the producer is closed, which ends every wait on it. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  keepSeal(batchId: string, seal: Seal): void {
    this.seals.set(batchId, seal);
    if (this.seals.size > MOST_KEPT_SEALS) this.seals.delete(this.seals.keys().next().value!);
  }

  /**
   * A batch that vanishes across a broken connection was more likely lost than deleted, and its error then says so.
   * `session` is the link's when the batch was last seen.
   */
  explainLoss(error: unknown, batchId: string, session: number | undefined): unknown {
    if (!hasCode(error, "unknown_batch") || session === undefined || session === this.link.session) return error;
    return new SlackqError(
      "redis_unsafe",
      `Redis has come back without batch ${JSON.stringify(batchId)}, as it can after a crash or a failover. ` +
        "Unless someone has deleted the batch, submit the same input under the same id, and beside --to add --overwrite.",
    );
  }

  close(): void {
    this.#closing.abort(new SlackqError("client_closed", "The client is closed"));
    this.progress.close();
    this.link.close();
    this.storage.close();
  }
}
