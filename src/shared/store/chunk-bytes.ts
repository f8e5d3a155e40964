// Reads the bytes of chunks and their results by plain commands, because Lua copies and hashes every byte that it touches.
import type { RedisLink } from "../redis/link.js";
import type { Lookup } from "./batches.js";
import { inputField, inputKey, resultsKey } from "./keys.js";
import type { BatchRecord, BatchRef, ChunkDescriptor, RedisChunk } from "./records.js";
import { defineScript, listOf } from "./script.js";

/**
 * A chunk's input. Nothing, if it has been freed: the chunk was committed or its batch deleted.
 * The fields bear their writer's random token, so they cannot be another batch's of the same id.
 */
export async function readInput(
  link: RedisLink,
  { batchId }: BatchRef,
  chunk: RedisChunk,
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

export interface FinishedChunk {
  chunk: ChunkDescriptor;
  cancelled: boolean;
  /** Its packed results, or their place in storage. For a cancelled chunk, those of the round before, or empty. */
  committed: Buffer;
}

interface Blocks {
  record: BatchRecord;
  blocks: (Omit<FinishedChunk, "committed"> & { committer: string })[];
}

const readBlocks = defineScript<Lookup & { from: number }, Blocks>("read-blocks");

/** Some chunks from the one that holds `from` on, up to the first that is still to come. */
export async function readFinished(
  link: RedisLink,
  lookup: Lookup,
  from: number,
): Promise<{ record: BatchRecord; finished: FinishedChunk[] }> {
  for (;;) {
    const { record, blocks } = (await readBlocks(link, { ...lookup, from })).value;
    const fields = listOf(blocks).flatMap(({ chunk }) => [`${chunk.first}`, `${chunk.first}:by`]);
    if (fields.length === 0) return { record, finished: [] };
    const values = await link.use((redis) =>
      redis.hmgetBuffer(resultsKey(link.settings.prefix, lookup.batchId), ...fields),
    );
    // Between the two reads the batch may have been retried or replaced.
    if (blocks.some(({ committer }, at) => (values[2 * at + 1]?.toString() ?? "") !== committer)) continue;
    const finished = blocks.map(({ chunk, cancelled }, at) => ({
      chunk,
      cancelled,
      committed: values[2 * at] ?? Buffer.alloc(0),
    }));
    return { record, finished };
  }
}
