import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { identityOf } from "../formats/read/identity.js";
import { encodeChunkPieces } from "../shared/codec/chunk.js";
import type { Entry } from "../model/entry.js";
import { estimateJobs, searchMs } from "../shared/codec/work.js";
import { PACKED_JOB_BYTES, PACKED_RECORD_BYTES } from "../shared/codec/packed-results.js";
import type { RedisChunk } from "../shared/store/records.js";

/** A huge instance goes in parts, so that no one command holds up Redis, the connection or the event loop. */
const PART_BYTES = 1.25 * 1024 * 1024;
/** The largest chunks of small instances still go whole, since each further script costs Redis time. */
const WHOLE_CHUNK_BYTES = 2.25 * 1024 * 1024;

/** For an id and a bound, or an error's message. */
const RESULT_TEXT_BYTES = 100;
/** As JSON, with room for the further figures of interleaving. */
const FRONTIER_POINT_BYTES = 300;

export interface PreparedChunk {
  descriptor: RedisChunk;
  parts: Buffer[];
}

function* slicesOf(bytes: Buffer): Generator<Buffer, void> {
  for (let at = 0; at < bytes.length; at += PART_BYTES) yield bytes.subarray(at, at + PART_BYTES);
}

/** Leaves out files and lines: the same instances are the same input, whether from a file, a pipe or a request. */
export async function digestOf(entries: Entry[]): Promise<string> {
  const hash = createHash("sha256");
  const shapes = entries.map(({ text, error, overrides, varied }) => [
    text.length,
    error?.code,
    overrides?.method,
    overrides?.clock,
    varied,
    // Only where they are set, so that a batch stored before they existed keeps its digests.
    ...(overrides?.interleave === undefined && overrides?.effort === undefined
      ? []
      : [overrides.interleave, overrides.effort]),
  ]);
  hash.update(JSON.stringify(shapes));
  for (const [at, { text }] of entries.entries()) {
    // A sweep's large text counts once. Format 1 never had two of this size in a chunk, so its digests stay.
    if (text.length > 512 * 1024 && at > 0 && (text === entries[at - 1].text || text.equals(entries[at - 1].text)))
      continue;
    if (text.length <= PART_BYTES) hash.update(text);
    else for (const slice of slicesOf(text)) await nextTurn(hash.update(slice));
  }
  return hash.digest("base64url");
}

/** What Redis is told of any chunk, wherever its input goes. */
export async function describeEntries(
  entries: Entry[],
  first: number,
): Promise<Pick<RedisChunk, "first" | "count" | "digest" | "searchMs">> {
  const search = Math.ceil(entries.reduce((sum, entry) => sum + searchMs(entry), 0));
  return { first, count: entries.length, digest: await digestOf(entries), searchMs: search || undefined };
}

export async function prepareChunk(entries: Entry[], first: number, writer: string): Promise<PreparedChunk> {
  const [head, texts] = encodeChunkPieces(entries);
  const bytes = head.length + texts.length;
  const goesWhole = bytes <= (entries.length > 1 ? WHOLE_CHUNK_BYTES : PART_BYTES);
  const parts = goesWhole ? [Buffer.concat([head, texts])] : [head, ...slicesOf(texts)];
  let reserved = entries.length * (PACKED_RECORD_BYTES + RESULT_TEXT_BYTES);
  for (const { text, frontierPoints = 0 } of entries)
    reserved += PACKED_JOB_BYTES * estimateJobs(text) + FRONTIER_POINT_BYTES * frontierPoints;
  const described = await describeEntries(entries, first);
  const identity = parts.length > 1 && entries.length === 1 ? JSON.stringify(identityOf(entries[0])) : undefined;
  return {
    descriptor: { ...described, bytes, reserved, parts: parts.length, writer, identity },
    parts,
  };
}
