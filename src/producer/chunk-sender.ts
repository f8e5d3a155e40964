// What it takes to send a chunk anywhere, and the sender for storage. The one for Redis is in redis-sender.ts.
import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Entry } from "../model/entry.js";
import { searchMs } from "../shared/codec/work.js";
import type { BatchFolder } from "../shared/store/batch-folder.js";
import { appendStored } from "../shared/store/batches.js";
import { newWriter } from "../shared/store/keys.js";
import type { BatchRef, RedisChunk } from "../shared/store/records.js";
import type { BatchOpener } from "./opening.js";
import type { Producer } from "./producer.js";

/** A huge instance goes in parts, so that no one command holds up Redis, the connection or the event loop. */
export const PART_BYTES = 1.25 * 1024 * 1024;
export function* slicesOf(bytes: Buffer): Generator<Buffer, void> {
  for (let at = 0; at < bytes.length; at += PART_BYTES) yield bytes.subarray(at, at + PART_BYTES);
}

/** Leaves out files and lines: the same instances are the same input, whether from a file, a pipe or a request. */
export async function digestOf(entries: Entry[]): Promise<string> {
  const hash = createHash("sha256");
  const shapes = entries.map(({ text, error, overrides, varied }) => {
    const { method, clock, interleave, effort, ...others } = overrides ?? {};
    // A new override must join the digest, but only where it is set, so that a batch stored before keeps its digests.
    others satisfies Record<string, never>;
    const later = interleave === undefined && effort === undefined ? [] : [interleave, effort];
    return [text.length, error?.code, method, clock, varied, ...later];
  });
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

export interface ChunkSender {
  /** How many times the usual size its chunks may grow to. */
  readonly mostScale: number;
  /** If the batch turns out to hold these places already, gives the number of instances that it has. */
  send(batch: BatchRef, first: number, entries: Entry[]): Promise<number | undefined>;
}

/** Puts one submission's chunks into storage, and tells Redis of each. It never waits for room. */
export function storageSender({ link, jobs }: Producer, opener: BatchOpener, folder: BatchFolder): ChunkSender {
  return {
    mostScale: 16,
    async send(batch, first, entries) {
      const object = `input-${first}-${newWriter()}`;
      const write = (): Promise<unknown> =>
        folder.writeChunk(object, entries).catch(async (error: unknown) => {
          // The folder also goes when the batch is deleted, which is the better thing to say.
          await opener.touch(batch);
          throw error;
        });
      const [described] = await Promise.all([describeEntries(entries, first), opener.persist(write)]);
      const chunk = { ...described, bytes: entries.reduce((sum, { text }) => sum + text.length, 0), object };
      const { value } = await opener.persist(() => appendStored(link, { ...batch, chunk }));
      if (value.outcome === "overtaken") return value.total;
      await jobs.add(value.tickets);
      return undefined;
    },
  };
}
