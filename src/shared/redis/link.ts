import { EventEmitter, once } from "node:events";
import { hasCode, SlackqError } from "../errors.js";
import type { RedisSettings } from "../settings.js";
import { settlesWithin } from "../waiting.js";
import { parseRedisUrl, type RedisAddress } from "./address.js";
import { type Connection, openConnection, type OutagePolicy } from "./connection.js";
import { explain } from "./explain.js";

/** Long enough for a Redis that was started a moment ago, or a connection that is being remade. */
const REFUSAL_PATIENCE_MS = 1500;

/** One connection to Redis, opened at first use, on which nothing hangs and every failure names its cause. */
export class RedisLink {
  readonly address: RedisAddress;
  readonly settings: RedisSettings;
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #connection: Connection | undefined;
  #failure: Error | undefined;
  #downSince: number | undefined;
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

  async use<T>(operation: (connection: Connection) => Promise<T>): Promise<T> {
    await this.#ready();
    const work = operation(this.connection);
    // The socket's own time-out misses a cluster client that keeps redirecting.
    if (!(await settlesWithin(this.settings.redisTimeoutSeconds * 4000, work))) throw this.#silence();
    try {
      return await work;
    } catch (error) {
      if (this.#closed) throw new SlackqError("client_closed", "The client is closed");
      const lost = error instanceof Error && /^(MaxRetriesPerRequest|Abort)Error$/.test(error.name);
      throw lost ? (this.#failure ?? this.explain("the connection was closed")) : this.explain(error);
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
    this.#downSince = performance.now();
    events.on("error", fail).on("node error", fail);
    events.on("close", () => (this.#downSince ??= performance.now()));
    events.on("ready", () => {
      // When SELECT is refused, ioredis goes on in database 0. That failure has to outlast "ready".
      if (!hasCode(this.#failure, "usage")) this.#failure = undefined;
      this.#downSince = undefined;
      this.#changes.emit("change");
    });
    return connection;
  }

  async #ready(): Promise<void> {
    for (;;) {
      const { status } = this.connection;
      if (hasCode(this.#failure, "usage")) throw this.#failure;
      if (status === "ready") return;
      if (hasCode(this.#failure, "redis_auth")) throw this.#failure;
      const patienceMs = this.#failure ? REFUSAL_PATIENCE_MS : this.settings.redisTimeoutSeconds * 1000;
      const leftMs = (this.#downSince ??= performance.now()) + patienceMs - performance.now();
      if (leftMs <= 0) throw this.#failure ?? this.#silence();
      await settlesWithin(leftMs, once(this.#changes, "change"));
    }
  }

  #silence(): Error {
    return this.explain(`no answer within ${this.settings.redisTimeoutSeconds} s`);
  }
}
