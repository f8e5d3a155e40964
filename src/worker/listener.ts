import { type Processor, Worker } from "bullmq";
import { hasCode } from "../model/errors.js";
import type { Logger } from "../shared/log.js";
import { COPIED } from "../shared/redis/adapt.js";
import type { Connection } from "../shared/redis/connection.js";
import type { Health } from "../shared/redis/health.js";
import type { RedisLink } from "../shared/redis/link.js";
import { REDIS_TROUBLES } from "../shared/redis/persist.js";
import { rootKey } from "../shared/store/keys.js";

export interface Listening {
  link: RedisLink;
  log: Logger;
  queue: string;
  concurrency: number;
  lockSeconds: number;
}

/** A BullMQ worker on two connections of its own. */
export class Listener<Data> extends Worker<Data, void> {
  readonly #connections: Connection[];
  readonly #healths: Health[];

  constructor({ link, log, queue, concurrency, lockSeconds }: Listening, processor: Processor<Data, void>) {
    const lockMs = Math.round(lockSeconds * 1000);
    const connection = link.another("wait");
    const [connections, healths] = [[connection], [link.healthOf(connection)]];
    connection.once(COPIED, (blocking: Connection) => {
      connections.push(blocking);
      healths.push(link.healthOf(blocking));
    });
    super(queue, processor, {
      connection,
      prefix: rootKey(link.settings.prefix),
      concurrency,
      // A dead worker's job returns after its lock and at most two checks: 12 s with the default lock of 8 s.
      lockDuration: lockMs,
      stalledInterval: Math.round(lockMs / 4),
      // Deliveries are counted in the store, which can turn the last one into results.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      drainDelay: link.settings.redisTimeoutSeconds / 2,
      runRetryDelay: 500,
      skipVersionCheck: true,
    });
    this.#connections = connections;
    this.#healths = healths;
    this.on("error", (error) => {
      const explained = link.explain(error);
      log.debug(explained.message);
      // BullMQ asks again at once when Redis refuses it, and would spin. The upkeep resumes it.
      if (error.name === "ReplyError" && hasCode(explained, ...REDIS_TROUBLES)) void this.pause(true);
    });
  }

  /** Why one of its connections is down, if one is. Redis may admit the worker's own and refuse these. */
  get outage(): Error | undefined {
    const down = this.#healths.filter((health) => health.outage);
    return (down.find(({ failure }) => failure) ?? down.at(0))?.outage;
  }

  /** Ends its connections and timers at once. A graceful close cannot be forced, and never ends while Redis is down. */
  drop(): void {
    this.close(true).catch(() => {});
    void this.lockManager.close();
    for (const connection of this.#connections) connection.disconnect();
  }
}
