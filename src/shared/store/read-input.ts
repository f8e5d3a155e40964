import type { RedisLink } from "../redis/link.js";
import type { BatchRef, ChunkDescriptor } from "./records.js";
import { defineScript } from "./script.js";

const readPart = defineScript<BatchRef & { chunk: ChunkDescriptor; part: number }, boolean>(`
local batch = findBatch(args.batchId, args.uid)
local bytes = batch and redis.call('HGET', batch.keys.input, inputField(args.chunk, args.part))
if not bytes then return reply(false) end
return reply(true, bytes)
`);

/** A chunk's input, a part at a time. Nothing, if it has been freed: the chunk was committed or its batch deleted. */
export async function readInput(
  link: RedisLink,
  { batchId, uid }: BatchRef,
  chunk: ChunkDescriptor,
): Promise<Buffer | undefined> {
  const input = Buffer.allocUnsafeSlow(chunk.bytes);
  let filled = 0;
  for (let part = 0; part < chunk.parts; part++) {
    const { value: found, blobs } = await readPart(link, { batchId, uid, chunk, part });
    if (!found) return undefined;
    filled += blobs[0].copy(input, filled);
  }
  return input.subarray(0, filled);
}
