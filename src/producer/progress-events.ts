import { EventEmitter } from "node:events";
import type { Connection } from "../shared/redis/connection.js";
import type { RedisLink } from "../shared/redis/link.js";
import { progressChannel } from "../shared/store/keys.js";
import { repeat, settlesWithin, unlessAborted } from "../shared/waiting.js";

/** An announcement can be lost with a connection, so a reader also looks this often. */
const POLL_MS = 1000;
const PING_MS = 5000;

export interface ProgressWatch {
  /** Resolves when the batch may have changed since the last call. */
  changed(signal: AbortSignal): Promise<void>;
  close(): void;
}

/** Wakes readers when a batch moves on. One subscriber connection serves them all. */
export class ProgressEvents {
  readonly #link: RedisLink;
  readonly #channels = new EventEmitter().setMaxListeners(0);
  #subscriber: Connection | undefined;
  #stopPinging: (() => void) | undefined;

  constructor(link: RedisLink) {
    this.#link = link;
  }

  /** Subscribes at the first wait, so that reading a finished batch needs no subscriber. */
  watch(batchId: string): ProgressWatch {
    const channel = progressChannel(this.#link.settings.prefix, batchId);
    let listening = false;
    let missed = false;
    let wake: (() => void) | undefined;
    const listener = (): void => {
      missed = true;
      wake?.();
    };
    return {
      changed: async (signal) => {
        signal.throwIfAborted();
        if (!listening) {
          listening = true;
          this.#channels.on(channel, listener);
          this.#subscribe(channel);
        }
        try {
          if (!missed) await unlessAborted(settlesWithin(POLL_MS, new Promise<void>((go) => (wake = go))), signal);
        } finally {
          wake?.();
          missed = false;
        }
      },
      close: () => {
        this.#channels.off(channel, listener);
        if (!listening || this.#channels.listenerCount(channel) > 0 || this.#subscriber?.status !== "ready") return;
        this.#subscriber.unsubscribe(channel).catch(() => {});
      },
    };
  }

  close(): void {
    this.#stopPinging?.();
    this.#subscriber?.disconnect();
  }

  #subscribe(channel: string): void {
    const subscriber = (this.#subscriber ??= this.#open());
    // Whatever happened before the subscription took hold was not announced to us, so it counts as a change.
    if (subscriber.status === "ready") {
      subscriber.subscribe(channel).then(
        () => this.#channels.emit(channel),
        () => {},
      );
    }
  }

  #open(): Connection {
    const subscriber = this.#link.another("fail");
    const events: EventEmitter = subscriber;
    events.on("message", (channel: string) => this.#channels.emit(channel));
    events.on("ready", () => this.#channels.eventNames().forEach((channel) => this.#subscribe(String(channel))));
    // Only a command that goes unanswered shows that a connection has gone silent.
    this.#stopPinging = repeat(
      PING_MS,
      () => subscriber.ping(),
      () => {},
    );
    return subscriber;
  }
}
