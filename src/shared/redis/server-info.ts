// What Redis says about itself. Managed hosts forbid CONFIG, and INFO inside scripts; some forbid INFO altogether.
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
export async function unlessForbidden<T>(reply: Promise<T>): Promise<T | undefined> {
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
  const [used, uncounted = 0, maxBytes, appendOnly] = [
    "used_memory",
    "mem_not_counted_for_evict",
    "maxmemory",
    "aof_enabled",
  ].map((name) => {
    const value = fieldOf(info, name);
    return value === undefined ? undefined : Number(value);
  });
  return {
    evictionPolicy: fieldOf(info, "maxmemory_policy"),
    usedBytes: used === undefined ? undefined : used - uncounted,
    maxBytes,
    appendOnly: appendOnly === undefined ? undefined : appendOnly === 1,
  };
}
