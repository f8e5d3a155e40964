import { createHash } from "node:crypto";
import { messageOf, SlackqError } from "../../model/errors.js";
import { newerFormat } from "../codec/format-version.js";
import type { RedisLink } from "../redis/link.js";
import { stateKey } from "./keys.js";
import { luaOf } from "./lua.js";

export interface Reply<Value> {
  value: Value;
  blobs: Buffer[];
}

export type Script<Args, Value> = (link: RedisLink, args: Args, blob?: Uint8Array) => Promise<Reply<Value>>;

export function unknownBatch(batchId: string): SlackqError {
  return new SlackqError(
    "unknown_batch",
    `There is no batch ${JSON.stringify(batchId)}: it was never submitted here, was deleted, or has expired`,
  );
}

export function otherInput(batchId: string, difference: string): SlackqError {
  return new SlackqError(
    "batch_conflict",
    `Batch ${JSON.stringify(batchId)} already holds other input: ${difference}. Use another id, or delete that batch.`,
  );
}

const REFUSALS: Record<string, (batchId: string, detail: string) => SlackqError> = {
  unsupported_format: (_, version) => newerFormat(version),
  unknown_batch: unknownBatch,
  longer_input: (batchId, total) => otherInput(batchId, `it has ${total} instances, and this input has more`),
  shorter_input: (batchId, total) => otherInput(batchId, `it has ${total} instances, and this input has fewer`),
  batch_cancelled: (batchId) =>
    new SlackqError(
      "batch_cancelled",
      `Batch ${JSON.stringify(batchId)} was cancelled before all of it had arrived. ` +
        "To go on with it, retry it and submit the same input under the same id.",
    ),
  lost_writes: (batchId) =>
    new SlackqError(
      "redis_unsafe",
      `Redis has lost a part of batch ${JSON.stringify(batchId)} that it had acknowledged, as it can in a failover. ` +
        "Submit the same input under the same id to complete it.",
    ),
};

/** One atomic operation on the store. `name` is its file in scripts/. */
export function defineScript<Args extends object, Value>(name: string): Script<Args, Value> {
  const lua = luaOf(name);
  const sha = createHash("sha1").update(lua).digest("hex");
  return (link, args, blob) =>
    link.use(async (redis) => {
      const rest: (string | number | Buffer)[] = [1, stateKey(link.settings.prefix), JSON.stringify(args)];
      if (blob) rest.push(Buffer.from(blob.buffer, blob.byteOffset, blob.length));
      try {
        const [json, ...blobs] = (await redis.callBuffer("evalsha", [sha, ...rest]).catch((error: unknown) => {
          if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
          return redis.callBuffer("eval", [lua, ...rest]);
        })) as Buffer[];
        return { value: JSON.parse(json.toString()) as Value, blobs };
      } catch (error) {
        const [, reason, detail] = /SLACKQ (\w+) (\S+)/.exec(messageOf(error)) ?? [];
        throw reason ? REFUSALS[reason]("batchId" in args ? String(args.batchId) : "", detail) : error;
      }
    });
}

/** Lua has one kind of table, and writes an empty list as `{}`. */
export function listOf<Item>(list: Item[]): Item[] {
  return Array.isArray(list) ? list : [];
}
