// What Redis says about itself: its version, memory and time. Managed hosts forbid CONFIG, and INFO and TIME inside
// scripts; some forbid those two altogether.
import type { Redis } from "ioredis";
import { messageOf } from "../../model/errors.js";

const OLDEST_VERSION = 7;

/** Each is missing where the host does not tell it. */
export interface ServerState {
  evictionPolicy?: string;
  /** As Redis holds it against `maxmemory`: without the buffers of the append-only file and of replicas. */
  usedBytes?: number;
  /** 0 where Redis has no limit. */
  maxBytes?: number;
  appendOnly?: boolean;
}

/** Nothing, if this host or user does not have the command. */
async function unlessForbidden<T>(reply: Promise<T>): Promise<T | undefined> {
  try {
    return await reply;
  } catch (error) {
    if (/^(NOPERM|ERR)\b(?! max number of clients)/.test(messageOf(error))) return undefined;
    throw error;
  }
}

const readInfo = async (node: Redis, ...section: string[]): Promise<string> =>
  ((await unlessForbidden(node.call("info", ...section))) as string | undefined) ?? "";

const fieldOf = (info: string, name: string): string | undefined => new RegExp(`^${name}:(.*)$`, "m").exec(info)?.[1];

/** Gives the text of INFO, which is empty where that is forbidden. HELLO then tells the version. */
export async function requireKnownVersion(node: Redis): Promise<string> {
  const info = await readInfo(node);
  let version = fieldOf(info, "redis_version");
  if (version === undefined) {
    const greeting = await unlessForbidden(node.call("hello", 2));
    if (Array.isArray(greeting)) version = String(greeting[greeting.indexOf("version") + 1]);
  }
  if (Number.parseInt(version ?? "") < OLDEST_VERSION) throw new Error(`its version is ${version}`);
  return info;
}

export async function readServerState(node: Redis, ...section: string[]): Promise<ServerState> {
  const info = await readInfo(node, ...section);
  const numberOf = (name: string): number | undefined =>
    fieldOf(info, name) ? Number(fieldOf(info, name)) : undefined;
  const [used, appendOnly] = [numberOf("used_memory"), numberOf("aof_enabled")];
  return {
    evictionPolicy: fieldOf(info, "maxmemory_policy"),
    usedBytes: used === undefined ? undefined : used - (numberOf("mem_not_counted_for_evict") ?? 0),
    maxBytes: numberOf("maxmemory"),
    appendOnly: appendOnly === undefined ? undefined : appendOnly === 1,
  };
}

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
