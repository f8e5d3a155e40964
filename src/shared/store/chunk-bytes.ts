// Reads the bytes of chunks and their results by plain commands, because Lua copies and hashes every byte that it touches.
import type { Status } from "../../model/choices.js";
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
  /** It holds no result of the wanted statuses, so nothing of it was read. */
  skipped?: true;
  /** Its packed results, or their place in storage. For a cancelled chunk, those of the round before, or empty. */
  committed: Buffer;
}

interface Blocks {
  record: BatchRecord;
  blocks: (Omit<FinishedChunk, "committed"> & { committer?: string })[];
}

const readBlocks = defineScript<Lookup & { from: number; statuses?: Status[] }, Blocks>("read-blocks");

/** Some chunks from the one that holds `from` on, up to the first that is still to come. */
export async function readFinished(
  link: RedisLink,
  lookup: Lookup,
  from: number,
  statuses?: Status[],
): Promise<{ record: BatchRecord; finished: FinishedChunk[] }> {
  for (;;) {
    const { value } = await readBlocks(link, { ...lookup, from, statuses });
    const blocks = listOf(value.blocks);
    const wanted = blocks.filter(({ skipped }) => !skipped);
    const fields = wanted.flatMap(({ chunk }) => [`${chunk.first}`, `${chunk.first}:by`]);
    const key = resultsKey(link.settings.prefix, lookup.batchId);
    const values = fields.length === 0 ? [] : await link.use((redis) => redis.hmgetBuffer(key, ...fields));
    // Between the two reads the batch may have been retried or replaced.
    if (wanted.some(({ committer }, at) => (values[2 * at + 1]?.toString() ?? "") !== committer)) continue;
    const committed = new Map(wanted.map((block, at) => [block, values[2 * at]]));
    const finished = blocks.map((block) => ({ ...block, committed: committed.get(block) ?? Buffer.alloc(0) }));
    return { record: value.record, finished };
  }
}
