// The three ways in which a call reaches Redis: alone, after a plain write, or in pieces.
import { createHash, randomBytes } from "node:crypto";
import { messageOf } from "../../model/errors.js";
import type { Connection } from "../redis/connection.js";
import type { RedisLink } from "../redis/link.js";
import { piecesKey, stateKey } from "./keys.js";
import { luaOf } from "./lua.js";

/** Where a plain command writes a call's bytes, just before its script. Lua would copy and hash each one. */
export interface WriteTarget {
  command: "hset" | "hsetnx";
  key: string;
  field: string;
}

export interface Call {
  script: string;
  json: string;
  bytes?: Buffer;
  write?: WriteTarget;
}

type Argument = string | number | Buffer;

/** Between two pieces, every other transfer on the connection has its turn, downloads too. */
const LEAST_LEASE_MS = 30_000;

const compiled = new Map<string, { lua: string; sha: string }>();

function compile(script: string, inPieces = false): { lua: string; sha: string } {
  const name = inPieces ? `${script} in pieces` : script;
  if (!compiled.has(name)) {
    const lua = luaOf(script, inPieces);
    compiled.set(name, { lua, sha: createHash("sha1").update(lua).digest("hex") });
  }
  return compiled.get(name)!;
}

async function cached(
  redis: Connection,
  { lua, sha }: ReturnType<typeof compile>,
  rest: Argument[],
): Promise<Buffer[]> {
  return (await redis.callBuffer("evalsha", [sha, ...rest]).catch((error: unknown) => {
    if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
    return redis.callBuffer("eval", [lua, ...rest]);
  })) as Buffer[];
}

/** One transaction. The script goes as text: were Redis not to know its digest, the write would stand without it. */
async function afterWrite(redis: Connection, call: Call, rest: Argument[]): Promise<Buffer[]> {
  const { command, key, field } = call.write!;
  const transaction = redis
    .multi()
    .call(command, [key, field, call.bytes!])
    .call("eval", [compile(call.script).lua, ...rest]);
  const [[writeError], [scriptError, reply]] = (await transaction.exec().catch((error: unknown) => {
    // An aborted transaction keeps its cause, such as a full Redis, apart.
    throw (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
  }))!;
  if (writeError ?? scriptError) throw writeError ?? scriptError;
  return reply as Buffer[];
}

/** Each piece is answered, so the link is never silent, and other commands get their turn in between. */
async function inPieces(link: RedisLink, redis: Connection, { script, json, bytes, write }: Call): Promise<Buffer[]> {
  const { pace, settings } = link;
  const text = Buffer.from(json);
  const whole = bytes ? Buffer.concat([bytes, text]) : text;
  const key = piecesKey(settings.prefix, randomBytes(9).toString("hex"));
  const leaseMs = Math.max(LEAST_LEASE_MS, Math.round(settings.redisTimeoutSeconds * 3000));
  try {
    let sent = 0;
    while (whole.length - sent > pace.mostBytes) {
      const piece = whole.subarray(sent, sent + pace.mostBytes);
      await pace.time(piece.length, cached(redis, compile("add-piece"), [1, key, sent, leaseMs, piece]));
      sent += piece.length;
    }
    const layout = JSON.stringify({ bytes: whole.length, jsonBytes: text.length, write });
    const rest = [2, stateKey(settings.prefix), key, layout, await link.now(), whole.subarray(sent)];
    return await pace.time(whole.length - sent, cached(redis, compile(script, true), rest));
  } catch (error) {
    // They would lapse by themselves, but a Redis that is full needs the memory now.
    redis.unlink(key).catch(() => {});
    throw error;
  }
}

export async function evaluate(link: RedisLink, redis: Connection, call: Call): Promise<Buffer[]> {
  const { json, bytes, write } = call;
  const size = json.length + (bytes?.length ?? 0);
  if (size > link.pace.mostBytes) return inPieces(link, redis, call);
  const rest: Argument[] = [1, stateKey(link.settings.prefix), json, await link.now()];
  return link.pace.time(
    size,
    write ? afterWrite(redis, call, rest) : cached(redis, compile(call.script), bytes ? [...rest, bytes] : rest),
  );
}
