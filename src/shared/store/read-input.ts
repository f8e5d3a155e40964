import type { RedisLink } from "../redis/link.js";
import { inputField, inputKey } from "./keys.js";
import type { BatchRef, ChunkDescriptor } from "./records.js";

/**
 * A chunk's input. Nothing, if it has been freed: the chunk was committed or its batch deleted.
 * Not a script, because Lua copies and hashes every byte that it touches. The fields bear their writer's random
 * token, so they cannot be another batch's of the same id.
 */
export async function readInput(
  link: RedisLink,
  { batchId }: BatchRef,
  chunk: ChunkDescriptor,
): Promise<Buffer | undefined> {
  const key = inputKey(link.settings.prefix, batchId);
  const read = (part: number): Promise<Buffer | null> =>
    link.use((redis) => redis.hgetBuffer(key, inputField(chunk, part)));
  if (chunk.parts === 1) return (await read(0)) ?? undefined;
  const input = Buffer.allocUnsafeSlow(chunk.bytes);
  let filled = 0;
  for (let part = 0; part < chunk.parts; part++) {
    const bytes = await read(part);
    if (!bytes) return undefined;
    filled += bytes.copy(input, filled);
  }
  return input.subarray(0, filled);
}
