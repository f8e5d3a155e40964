import { EventEmitter } from "node:events";
import { hasCode, SlackqError } from "../../model/errors.js";
import type { RedisSettings } from "../settings.js";
import { settlesWithin } from "../waiting.js";
import { parseRedisUrl, type RedisAddress } from "./address.js";
import { type Connection, openConnection, type OutagePolicy } from "./connection.js";
import { explain } from "./explain.js";

/** Long enough for a Redis that was started a moment ago, or a connection that is being remade. */
const REFUSAL_PATIENCE_MS = 1500;
/** After this many attempts to connect, that patience is spent for all callers, and they fail at once. */
const SETTLED_OUTAGE_FAILURES = 6;
const TICK_MS = 100;

/** One connection to Redis, opened at first use, on which nothing hangs and every failure names its cause. */
export class RedisLink {
  readonly address: RedisAddress;
  readonly settings: RedisSettings;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #connection: Connection | undefined;
  #failure: Error | undefined;
  #failuresInARow = 0;
  #closed = false;

  constructor(settings: RedisSettings) {
    this.address = parseRedisUrl(settings.redisUrl);
    this.settings = settings;
  }

  get connection(): Connection {
    if (this.#closed) throw new SlackqError("client_closed", "The client is closed");
    return (this.#connection ??= this.#open());
  }

  /** Why the connection is down at this moment, if it is. */
  get outage(): string | undefined {
    if (this.#connection?.status === "ready") return undefined;
    return (this.#failure ?? this.explain("not connected")).message;
  }

  /** A further connection to the same Redis, which the caller closes. Its outages show on this link too. */
  another(policy: OutagePolicy): Connection {
    const connection = openConnection(this.address, this.settings, policy);
    (connection as EventEmitter).on("error", () => {});
    return connection;
  }

  explain(error: unknown): Error {
    return explain(error, this.address, this.settings.prefix);
  }

  /**
   * The operation must be safe to repeat. A connection that is lost under it gets one more try, since to a process that
   * was busy or frozen for a while, a healthy Redis also seems to have gone silent.
   */
  async use<T>(operation: (connection: Connection) => Promise<T>): Promise<T> {
    for (let isLastTry = false; ; isLastTry = true) {
      await this.#ready();
      const work = operation(this.connection);
      // The socket's own time-out misses a cluster client that keeps redirecting.
      const answered = await settlesWithin(this.settings.redisTimeoutSeconds * 4000, work);
      try {
        if (answered) return await work;
      } catch (error) {
        const lost = error instanceof Error && /^(MaxRetriesPerRequest|Abort)Error$/.test(error.name);
        if (!lost && !this.#closed) throw this.explain(error);
      }
      if (isLastTry && !this.#closed)
        throw this.#failure ?? (answered ? this.explain("the connection was closed") : this.#silence());
    }
  }

  close(): void {
    this.#closed = true;
    this.#connection?.disconnect();
    this.#changes.emit("change");
  }

  #open(): Connection {
    const connection = this.another("fail");
    const events: EventEmitter = connection;
    const fail = (error: Error): void => {
      // A cluster reports each node's reason, then a summary without one.
      if (this.#failure && /Failed to refresh slots cache|None of startup nodes/.test(error.message)) return;
      this.#failure = this.explain((error as { lastNodeError?: Error }).lastNodeError ?? error);
      this.#changes.emit("change");
    };
    events.on("error", fail).on("node error", fail);
    events.on("reconnecting", () => this.#failuresInARow++);
    events.on("ready", () => {
      // When SELECT is refused, ioredis goes on in database 0. That failure has to outlast "ready".
      if (!hasCode(this.#failure, "usage")) this.#failure = undefined;
      this.#failuresInARow = 0;
      this.#changes.emit("change");
    });
    return connection;
  }

  /** Waits in ticks, so that time in which this process was not running does not count against Redis. */
  async #ready(): Promise<void> {
    for (let waitedMs = 0; ;) {
      const { status } = this.connection;
      if (hasCode(this.#failure, "usage")) throw this.#failure;
      if (status === "ready") return;
      if (hasCode(this.#failure, "redis_auth")) throw this.#failure;
      const patienceMs = this.#failure ? REFUSAL_PATIENCE_MS : this.settings.redisTimeoutSeconds * 1000;
      if (waitedMs >= patienceMs || this.#failuresInARow >= SETTLED_OUTAGE_FAILURES)
        throw this.#failure ?? this.#silence();
      const tickStart = performance.now();
      let changed!: () => void;
      await settlesWithin(TICK_MS, new Promise<void>((resolve) => this.#changes.on("change", (changed = resolve))));
      this.#changes.off("change", changed);
      waitedMs += Math.min(TICK_MS, performance.now() - tickStart);
    }
  }

  #silence(): Error {
    return this.explain(`no answer within ${this.settings.redisTimeoutSeconds} s`);
  }
}
