import type { BatchStatus } from "../model/batch.js";
import type { Entry, EntryStream } from "../model/entry.js";
import { hasCode } from "../model/errors.js";
import { Chunker, usualLimit } from "../shared/codec/chunker.js";
import type { RedisLink } from "../shared/redis/link.js";
import { addNotices, describeChunk, sealBatch } from "../shared/store/batches.js";
import { statusOf } from "../shared/store/records.js";
import { otherInput } from "../shared/store/refusals.js";
import { repeat, scopeWithin } from "../shared/waiting.js";
import { type ChunkSender, digestOf, storageSender } from "./chunk-sender.js";
import { BatchOpener, type OpenedBatch, type OpeningOptions } from "./opening.js";
import type { Producer } from "./producer.js";
import { RedisSender, type SendingOptions } from "./redis-sender.js";

/** Chunks grow with the batch, so that a small one still spreads over all threads and a long one costs Redis less. */
const CHUNKS_PER_STEP = 16;

export interface SubmissionOptions extends OpeningOptions, SendingOptions {
  /** What the readers have ignored or skipped. It may grow while the input is read. */
  notices?: readonly string[];
  /** Told how many instances of the input the batch now holds. */
  onProgress?: (instances: number) => void;
}

/** Resolves once the batch holds the whole input. After a failure, the same id and input complete the batch. */
export async function submitEntries(
  producer: Producer,
  entries: EntryStream,
  options: SubmissionOptions,
): Promise<BatchStatus> {
  const { link, jobs, settings } = producer;
  const scope = scopeWithin(producer.closing, options.signal);
  const chunker = new Chunker(entries, scope.signal);
  let stopTouching: (() => void) | undefined;
  try {
    const opener = new BatchOpener(producer, options, scope.signal);
    await opener.check();
    // Input that cannot be read at all should leave no batch behind.
    await chunker.peek(1);
    const opened = await opener.open();
    const { batch, folder } = opened;
    const sender = folder
      ? storageSender(producer, opener, folder)
      : new RedisSender(producer, opener, options, scope.signal);
    stopTouching = repeat(
      Math.min(settings.abandonSeconds * 250, 1000),
      () => opener.touch(batch),
      (error) => hasCode(error, "unknown_batch", "batch_cancelled", "redis_unsafe") && scope.abort(error),
    );

    let total = 0;
    let noticesSent = 0;
    for await (total of sendChunks({ link, opener, sender, chunker }, opened)) {
      const notices = options.notices?.slice(noticesSent) ?? [];
      if (notices.length > 0) await opener.persist(() => addNotices(link, { ...batch, notices }));
      noticesSent += notices.length;
      options.onProgress?.(total);
    }
    const { value: sealed } = await opener.persist(() => sealBatch(link, { ...batch, total }));
    opener.noteSealed(sealed.record);
    await jobs.add(sealed.tickets);
    return statusOf(batch.batchId, sealed.record);
  } finally {
    stopTouching?.();
    chunker.close();
    scope.release();
  }
}

/**
 * Sends what the batch lacks, and compares what it holds already. After each chunk, and at the input's end, it yields
 * how many instances are dealt with.
 */
async function* sendChunks(
  { link, opener, sender, chunker }: { link: RedisLink; opener: BatchOpener; sender: ChunkSender; chunker: Chunker },
  { batch, record }: OpenedBatch,
): AsyncIterable<number> {
  let stored = record.total;
  for (let first = 0, chunks = 0; ;) {
    let entries: Entry[];
    if (first < stored) {
      // It follows the stored boundaries, since where a chunk ends depends on the release and on how fast input came.
      const { count, digest } = (await opener.persist(() => describeChunk(link, { ...batch, first }))).value;
      entries = await chunker.peek(count);
      if (entries.length < count)
        throw otherInput(batch.batchId, `it has ${stored} instances, and this input has fewer`);
      if ((await digestOf(entries)) !== digest)
        throw otherInput(batch.batchId, `they differ between index ${first} and ${first + count - 1}`);
    } else {
      entries = await chunker.peekChunk(usualLimit(Math.min(sender.mostScale, Math.ceil(++chunks / CHUNKS_PER_STEP))));
      if (entries.length === 0) return yield first;
      const overtakenAt = await sender.send(batch, first, entries);
      if (overtakenAt !== undefined) {
        stored = overtakenAt;
        continue;
      }
    }
    chunker.drop(entries.length);
    yield (first += entries.length);
  }
}
