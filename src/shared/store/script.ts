// Runs the store's Lua scripts. A call reaches Redis in one of three ways: alone, after a plain write, or in pieces.
import { createHash, randomBytes } from "node:crypto";
import { MODULES, SCRIPTS } from "#built/lua";
import { messageOf } from "../../model/errors.js";
import { FORMAT_VERSION, QUEUE_FORMAT_VERSION } from "../codec/format-version.js";
import type { Connection } from "../redis/connection.js";
import type { RedisLink } from "../redis/link.js";
import { piecesKey, QUEUE_NAME, stateKey, WEBHOOK_QUEUE_NAME } from "./keys.js";
import { REFUSALS } from "./refusals.js";

/** A worker that has missed three heartbeats is taken for gone. */
export const HEARTBEAT_MS = 2000;

/**
 * Workers need memory to take and commit work, so they cannot drain a full Redis. Producers stop at this share of
 * `maxmemory`, counting results to come; the rest is for buffers, the allocator's rounding and estimates that are low.
 */
export const MEMORY_SHARE = 0.7;

/** The module `constants`: what Lua and TypeScript must agree on. */
const CONSTANTS = {
  FORMAT: FORMAT_VERSION,
  QUEUE_FORMAT: QUEUE_FORMAT_VERSION,
  QUEUE_NAME,
  WEBHOOK_QUEUE_NAME,
  MEMORY_SHARE,
  WORKER_TIMEOUT_MS: 3.5 * HEARTBEAT_MS,
};

function sourceOf(name: string): string {
  if (name !== "constants") return MODULES[name];
  const fields = Object.entries(CONSTANTS).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return `return { ${fields.join(", ")} }`;
}

/** Redis has no `require`, so each module that scripts/NAME.lua needs is put before it, once. */
function luaOf(script: string, inPieces: boolean): string {
  const included = new Map<string, string>();
  const resolve = (source: string): string =>
    source.replace(/^\s*--.*\n/gm, "").replace(/require\('(\w+)'\)/g, (_, name: string) => {
      if (!included.has(name)) included.set(name, `local _${name} = (function()\n${resolve(sourceOf(name))}\nend)()\n`);
      return `_${name}`;
    });
  const joining = inPieces ? `local ARGV = (function()\n${resolve(MODULES.pieces)}\nend)()\n` : "";
  const body = resolve(SCRIPTS[script]);
  return [joining, ...included.values(), body].join("");
}

/** Bytes that a plain command writes just before a script, in one step with it. Lua would copy and hash each one. */
export interface PlainWrite {
  command: "hset" | "hsetnx";
  key: string;
  field: string;
  bytes: Uint8Array;
}

interface Call {
  script: string;
  json: string;
  bytes?: Buffer;
  write?: Omit<PlainWrite, "bytes">;
}

type Argument = string | number | Buffer;

/** How long Redis keeps a piece for the next. Between the two, every other transfer on the connection has its turn. */
const LEAST_LEASE_MS = 30_000;

type Compiled = { lua: string; sha: string };
const compiled = new Map<string, Compiled>();

function compile(script: string, inPieces = false): Compiled {
  const name = inPieces ? `${script} in pieces` : script;
  if (!compiled.has(name)) {
    const lua = luaOf(script, inPieces);
    compiled.set(name, { lua, sha: createHash("sha1").update(lua).digest("hex") });
  }
  return compiled.get(name)!;
}

async function runBySha(redis: Connection, { lua, sha }: Compiled, rest: Argument[]): Promise<Buffer[]> {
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
      await pace.time(piece.length, runBySha(redis, compile("add-piece"), [1, key, sent, leaseMs, piece]));
      sent += piece.length;
    }
    const layout = JSON.stringify({ bytes: whole.length, jsonBytes: text.length, write });
    const rest = [2, stateKey(settings.prefix), key, layout, await link.now(), whole.subarray(sent)];
    return await pace.time(whole.length - sent, runBySha(redis, compile(script, true), rest));
  } catch (error) {
    // They would lapse by themselves, but a Redis that is full needs the memory now.
    redis.unlink(key).catch(() => {});
    throw error;
  }
}

async function evaluate(link: RedisLink, redis: Connection, call: Call): Promise<Buffer[]> {
  const { json, bytes, write } = call;
  const size = json.length + (bytes?.length ?? 0);
  if (size > link.pace.mostBytes) return inPieces(link, redis, call);
  const rest: Argument[] = [1, stateKey(link.settings.prefix), json, await link.now()];
  const reply = write
    ? afterWrite(redis, call, rest)
    : runBySha(redis, compile(call.script), bytes ? [...rest, bytes] : rest);
  return link.pace.time(size, reply);
}

/** A `payload` of bare bytes is the script's `call.bytes`. */
type Script<Args, Value> = (
  link: RedisLink,
  args: Args,
  payload?: Uint8Array | PlainWrite,
) => Promise<{ value: Value; blobs: Buffer[] }>;

/** One atomic operation on the store. `script` is its file in scripts/. */
export function defineScript<Args extends object, Value>(script: string): Script<Args, Value> {
  return (link, args, payload) =>
    link.use(async (redis) => {
      try {
        const call = { script, json: wellFormed(JSON.stringify(args)), ...splitPayload(payload) };
        const [json, ...blobs] = await evaluate(link, redis, call);
        return { value: JSON.parse(json.toString()) as Value, blobs };
      } catch (error) {
        const [, reason, detail] = /SLACKQ (\w+) (\S+)/.exec(messageOf(error)) ?? [];
        throw reason ? REFUSALS[reason]("batchId" in args ? String(args.batchId) : "", detail) : error;
      }
    });
}

/** Lua's JSON refuses half a surrogate pair, which a message can hold where it quotes a user's text cut short. */
const wellFormed = (json: string): string =>
  json.replace(/\\\\|\\ud[89a-f]../g, (escape) => (escape.length > 2 ? "\ufffd" : escape));

function splitPayload(payload: Uint8Array | PlainWrite | undefined): Pick<Call, "bytes" | "write"> {
  if (!payload || !("command" in payload)) return { bytes: payload && asBuffer(payload) };
  const { bytes, ...write } = payload;
  return { bytes: asBuffer(bytes), write };
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Lua has one kind of table, and writes an empty list as `{}`. */
export function listOf<Item>(list: Item[]): Item[] {
  return Array.isArray(list) ? list : [];
}
