import { createHash } from "node:crypto";
import { messageOf } from "../../model/errors.js";
import type { Connection } from "../redis/connection.js";
import type { RedisLink } from "../redis/link.js";
import { stateKey } from "./keys.js";
import { luaOf } from "./lua.js";
import { REFUSALS } from "./refusals.js";

export interface Reply<Value> {
  value: Value;
  blobs: Buffer[];
}

/** Bytes that a plain command writes just before the script, in one transaction. Lua would copy and hash each one. */
export interface PlainWrite {
  command: "hset" | "hsetnx";
  key: string;
  field: string;
  bytes: Uint8Array;
}

/** Other `bytes` are the script's ARGV[2]. */
export type Script<Args, Value> = (
  link: RedisLink,
  args: Args,
  bytes?: Uint8Array | PlainWrite,
) => Promise<Reply<Value>>;

type Argument = string | number | Buffer;

/** One atomic operation on the store. `name` is its file in scripts/. */
export function defineScript<Args extends object, Value>(name: string): Script<Args, Value> {
  let compiled: { lua: string; sha: string } | undefined;
  return (link, args, bytes) =>
    link.use(async (redis) => {
      const lua = compiled?.lua ?? luaOf(name);
      const { sha } = (compiled ??= { lua, sha: createHash("sha1").update(lua).digest("hex") });
      const rest: Argument[] = [1, stateKey(link.settings.prefix), JSON.stringify(args)];
      try {
        const [json, ...blobs] = await (bytes && "command" in bytes
          ? afterWrite(redis, bytes, [lua, ...rest])
          : cached(redis, lua, sha, bytes ? [...rest, asBuffer(bytes)] : rest));
        return { value: JSON.parse(json.toString()) as Value, blobs };
      } catch (error) {
        const [, reason, detail] = /SLACKQ (\w+) (\S+)/.exec(messageOf(error)) ?? [];
        throw reason ? REFUSALS[reason]("batchId" in args ? String(args.batchId) : "", detail) : error;
      }
    });
}

async function cached(redis: Connection, lua: string, sha: string, rest: Argument[]): Promise<Buffer[]> {
  return (await redis.callBuffer("evalsha", [sha, ...rest]).catch((error: unknown) => {
    if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
    return redis.callBuffer("eval", [lua, ...rest]);
  })) as Buffer[];
}

/** The script goes as text: were Redis not to know its digest, the write would stand without it. */
async function afterWrite(redis: Connection, write: PlainWrite, script: Argument[]): Promise<Buffer[]> {
  const { command, key, field, bytes } = write;
  const transaction = redis
    .multi()
    .call(command, [key, field, asBuffer(bytes)])
    .call("eval", script);
  const [[writeError], [scriptError, reply]] = (await transaction.exec().catch((error: unknown) => {
    // An aborted transaction keeps its cause, such as a full Redis, apart.
    throw (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
  }))!;
  if (writeError ?? scriptError) throw writeError ?? scriptError;
  return reply as Buffer[];
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Lua has one kind of table, and writes an empty list as `{}`. */
export function listOf<Item>(list: Item[]): Item[] {
  return Array.isArray(list) ? list : [];
}
