import { setMaxListeners } from "node:events";
import { SlackqError } from "../model/errors.js";
import { RedisLink } from "../shared/redis/link.js";
import type { Settings } from "../shared/settings.js";
import { Storage } from "../shared/storage/storage.js";
import { JobQueue } from "../shared/store/job-queue.js";
import { Endings } from "./endings.js";
import { ProgressEvents } from "./progress-events.js";

/** The connections behind a client, a command or the HTTP API. They open at first use. */
export class Producer {
  readonly settings: Settings;
  readonly link: RedisLink;
  readonly jobs: JobQueue;
  readonly storage: Storage;
  readonly progress: ProgressEvents;
  readonly maxBacklogBytes: number;
  readonly endings = new Endings();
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

  close(): void {
    this.#closing.abort(new SlackqError("client_closed", "The client is closed"));
    this.progress.close();
    this.link.close();
    this.storage.close();
  }
}
