import { SlackqError } from "../../model/errors.js";
import type { RedisLink } from "../redis/link.js";
import { defineScript } from "./script.js";

export interface ServerState {
  evictionPolicy?: string;
  usedBytes: number;
  /** 0 where Redis has no limit. */
  maxBytes: number;
  appendOnly: boolean;
}

export const inspectServer = defineScript<object, ServerState>("inspect-server");

export const probeWrite = defineScript<object, true>("probe-write");

/** Only writers insist on this: nobody is kept from reading, or deleting, what an unsafe Redis holds. */
export async function requireSafeServer(link: RedisLink, allowEviction: boolean): Promise<ServerState> {
  const { value: server } = await inspectServer(link, {});
  if (allowEviction || (server.evictionPolicy ?? "noeviction") === "noeviction") return server;
  throw new SlackqError(
    "redis_unsafe",
    `Redis at ${link.address.label} may evict keys (its maxmemory-policy is ${server.evictionPolicy}), which would ` +
      "lose work. Set maxmemory-policy to noeviction, or accept the risk with --allow-eviction.",
  );
}

export interface QueueState {
  backlogInstances: number;
  backlogBytes: number;
  reservedBytes: number;
  /** What the backlog would take one thread, at the speed of recent commits. */
  backlogThreadSeconds: number;
  /** Of the oldest chunk that no worker has taken; 0 if there is none. */
  oldestWaitingSeconds: number;
  openBatches: number;
  workers: number;
  threads: number;
}

export const inspectQueue = defineScript<object, QueueState>("inspect-queue");
