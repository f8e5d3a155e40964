import type { Redis } from "ioredis";
import { unlessForbidden } from "./server-info.js";

/** Clocks drift apart by at most a few milliseconds in this time. */
const GOOD_FOR_MS = 10_000;
/** A reading is as uncertain as its answer was slow. */
const QUICK_MS = 250;

/** Where TIME is forbidden, a key's expiry tells the time. The first write lets the script run on a full Redis. */
const BY_EXPIRY = `redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], '', 'PX', 60000)
local now = redis.call('PEXPIRETIME', KEYS[1]) - 60000
redis.call('DEL', KEYS[1])
return now`;

export async function readTime(node: Redis, byScript: (lua: string) => Promise<unknown>): Promise<number> {
  const time = await unlessForbidden(node.time());
  return time ? Number(time[0]) * 1000 + Number(time[1]) / 1000 : Number(await byScript(BY_EXPIRY));
}

/**
 * Redis's time, for scripts, in which some hosts forbid TIME. It is a recent reading plus the time that has passed, so
 * this machine's date does not enter. It may lag by the time of an answer.
 */
export class RedisClock {
  #offsetMs = -Infinity;
  #goodUntil = 0;
  #dateOffsetMs = 0;
  #session: number | undefined;
  #reading: Promise<void> | undefined;

  /** Another `session` may be with another server, which has a clock of its own. */
  async now(session: number, read: () => Promise<number>): Promise<number> {
    // A machine that sleeps stops counting the time that passes, which shows only as a jump of its date.
    const hasSlept = Math.abs(Date.now() - performance.now() - this.#dateOffsetMs) > 1000;
    if (hasSlept || session !== this.#session || performance.now() >= this.#goodUntil) {
      await (this.#reading ??= this.#set(session, read).finally(() => (this.#reading = undefined)));
    }
    return Math.floor(performance.now() + this.#offsetMs);
  }

  async #set(session: number, read: () => Promise<number>): Promise<void> {
    const askedAt = performance.now();
    const time = await read();
    const answeredAt = performance.now();
    // The true offset lies between these, so a slow answer does not spoil an earlier, better one.
    const [least, most] = [time - answeredAt, time - askedAt];
    if (this.#offsetMs < least || this.#offsetMs > most) this.#offsetMs = least;
    this.#goodUntil = answeredAt + (answeredAt - askedAt < QUICK_MS ? GOOD_FOR_MS : GOOD_FOR_MS / 10);
    this.#session = session;
    this.#dateOffsetMs = Date.now() - answeredAt;
  }
}
