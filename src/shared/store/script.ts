import { messageOf } from "../../model/errors.js";
import type { RedisLink } from "../redis/link.js";
import { evaluate, type WriteTarget } from "./evaluate.js";
import { REFUSALS } from "./refusals.js";

export interface Reply<Value> {
  value: Value;
  blobs: Buffer[];
}

/** Bytes that are written just before the script, in one step with it. */
export interface PlainWrite extends WriteTarget {
  bytes: Uint8Array;
}

/** Other `bytes` are the script's `call.bytes`. */
export type Script<Args, Value> = (
  link: RedisLink,
  args: Args,
  bytes?: Uint8Array | PlainWrite,
) => Promise<Reply<Value>>;

/** One atomic operation on the store. `script` is its file in scripts/. */
export function defineScript<Args extends object, Value>(script: string): Script<Args, Value> {
  return (link, args, carried) =>
    link.use(async (redis) => {
      try {
        const [json, ...blobs] = await evaluate(link, redis, {
          script,
          json: wellFormed(JSON.stringify(args)),
          ...loadOf(carried),
        });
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

function loadOf(carried: Uint8Array | PlainWrite | undefined): { bytes?: Buffer; write?: WriteTarget } {
  if (!carried || !("command" in carried)) return { bytes: carried && asBuffer(carried) };
  const { bytes, ...write } = carried;
  return { bytes: asBuffer(bytes), write };
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Lua has one kind of table, and writes an empty list as `{}`. */
export function listOf<Item>(list: Item[]): Item[] {
  return Array.isArray(list) ? list : [];
}
