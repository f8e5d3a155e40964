// Reads a batch's status and results as they come, from Redis or from storage.
import { identitiesOf, type Identity } from "../formats/read/identity.js";
import { type BatchStatus, hasEnded } from "../model/batch.js";
import type { Status } from "../model/choices.js";
import { type ErrorCode, hasCode, SlackqError } from "../model/errors.js";
import type { Result } from "../model/result.js";
import { entriesOfChunk } from "../pool/in-place/stored-input.js";
import { blankEntries, decodeChunk } from "../shared/codec/chunk.js";
import { type CountedBlock, packResults, type ResultBlock, unpackResults } from "../shared/codec/result-blocks.js";
import type { RedisLink } from "../shared/redis/link.js";
import { BatchFolder, placeOf } from "../shared/store/batch-folder.js";
import { type FinishedChunk, readBatch, readFinished, readInput } from "../shared/store/batches.js";
import type { StoredResults } from "../shared/store/plan.js";
import type { BatchRecord, BatchRef, RedisChunk, StoredChunk } from "../shared/store/records.js";
import { Follower, type FollowOptions } from "./follower.js";
import type { Producer } from "./producer.js";

type SkippedChunk = Omit<CountedBlock, "packed"> & { packed?: undefined };

export interface FollowBlocksOptions extends FollowOptions {
  /** The index of the first result that is wanted. The first block may start before it. */
  offset?: number;
  /** Wait for the results to come. Otherwise stop before the first that is missing. */
  follow: boolean;
  /** Chunks without a result of these statuses are not read. The blocks that do come are whole: see `resultsIn`. */
  statuses?: Status[];
  /** Told, as it grows, the index below which every result has been given or passed over. */
  onReached?: (index: number) => void;
  /** Told the batch's status before the first block, and with each later read. */
  onStatus?: (status: BatchStatus) => void;
}

/** The batch's status now, and again whenever it may have changed, up to and including its end. */
export async function* followStatus(
  producer: Producer,
  id: string,
  options: FollowOptions,
): AsyncGenerator<BatchStatus, void> {
  const follower = new Follower(producer, id, options);
  try {
    for (;;) {
      const { value: record } = await follower.read(() => readBatch(producer.link, follower.batch));
      const status = follower.saw(record);
      yield status;
      if (hasEnded(status)) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

function blockFrom(first: number, block: ResultBlock): ResultBlock {
  return { first, packed: packResults([...unpackResults(block)].slice(first - block.first)) };
}

/** A batch's results in input order, a block at a time. */
export async function* followBlocks(
  producer: Producer,
  id: string,
  options: FollowBlocksOptions,
): AsyncGenerator<ResultBlock, void> {
  const { link, storage } = producer;
  const follower = new Follower(producer, id, options);
  let from = options.offset ?? 0;
  let inputMissingAt: number | undefined;
  let folder: BatchFolder | undefined;

  async function* blocksOf(record: BatchRecord, finished: FinishedChunk[]): AsyncIterable<CountedBlock | SkippedChunk> {
    const place = placeOf(record, record.uid);
    for (const one of finished) {
      if (one.skipped) {
        yield { first: one.chunk.first, count: one.chunk.count };
        continue;
      }
      if (place) {
        const seen = folder ?? new BatchFolder(storage, place);
        if (!folder) await seen.requireMarker();
        yield* blocksInStorage((folder = seen), one);
        continue;
      }
      const lost = inputMissingAt === one.chunk.first;
      const block = await follower.read(() => blockInRedis(link, { batchId: id, uid: record.uid }, one, lost));
      // The batch was retried or deleted meanwhile, or Redis evicted the input. The next read tells which.
      if (!block) return void (inputMissingAt = one.chunk.first);
      yield block;
    }
  }

  try {
    for (;;) {
      const { record, finished } = await follower.read(() =>
        readFinished(link, follower.batch, from, options.statuses),
      );
      const status = follower.saw(record);
      options.onStatus?.(status);
      try {
        for await (const { first, count, packed } of blocksOf(record, finished)) {
          if (first + count <= from) continue;
          // Input that Redis lost and was sent again may be cut into other chunks than those already read.
          const overlaps = first < from && from > (options.offset ?? 0);
          if (packed) yield overlaps ? blockFrom(from, { first, packed }) : { first, packed };
          from = first + count;
          options.onReached?.(from);
        }
      } catch (error) {
        if (!hasCode(error, "storage_unreachable", "storage_refused")) throw error;
        await follower.waitOut(error, from, options.follow);
        continue;
      }
      if (hasEnded(status) && from >= status.total) return;
      if (finished.length > 0) continue;
      if (!options.follow) return;
      await follower.changed();
    }
  } finally {
    follower.close();
  }
}

/** Results that end before the input does must not pass for the whole. */
export function requireWhole({ id, error, state }: BatchStatus): void {
  if (!error || state !== "cancelled") return;
  const message = `Batch ${JSON.stringify(id)} has stopped before its end. ${error.message}`;
  throw new SlackqError(error.code as ErrorCode, message);
}

/** Those of a block's results that a reader has asked for. */
export function* resultsIn(
  block: ResultBlock,
  { offset = 0, statuses }: Pick<FollowBlocksOptions, "offset" | "statuses">,
): Generator<Result, void> {
  for (const result of unpackResults(block)) {
    if (result.index >= offset && (!statuses || statuses.includes(result.status))) yield result;
  }
}

const CANCELLED_PER_BLOCK = 500;

/** Results that an earlier round settled stay; the rest read as cancelled, with the ids that their input gives. */
function cancelledBlock(identities: Identity[], earlier: Uint8Array | undefined): Uint8Array {
  const kept = earlier?.length ? [...unpackResults({ first: 0, packed: earlier })] : [];
  return packResults(
    identities.map((identity, index): Result => {
      const result = kept.at(index);
      return result && result.status !== "failed" ? result : { index, ...identity, status: "cancelled" };
    }),
  );
}

/** Nothing, if a cancelled chunk's input is gone, unless it is known to be `lost` for good. */
async function blockInRedis(
  link: RedisLink,
  batch: BatchRef,
  { chunk, cancelled, committed }: FinishedChunk,
  lost: boolean,
): Promise<CountedBlock | undefined> {
  const { first, count, identity } = chunk as RedisChunk;
  if (!cancelled) return { first, count, packed: committed };
  let identities: Identity[] | undefined;
  if (lost) identities = identitiesOf(blankEntries(count));
  else if (identity !== undefined) identities = [JSON.parse(identity) as Identity];
  else {
    const input = await readInput(link, batch, chunk as RedisChunk);
    identities = input && identitiesOf(decodeChunk(input));
  }
  return identities && { first, count, packed: cancelledBlock(identities, committed) };
}

/** Instances whose file has changed since keep their places, without their ids. */
async function storedIdentities(folder: BatchFolder, chunk: StoredChunk): Promise<Identity[]> {
  const identities: Identity[] = [];
  try {
    for await (const entries of entriesOfChunk(folder, chunk))
      for (const identity of identitiesOf(entries)) identities.push(identity);
  } catch (error) {
    if (!hasCode(error, "input_changed", "location_not_allowed")) throw error;
    // A storage that is away looks as if the input had vanished.
    await folder.requireMarker();
  }
  return identities.concat(identitiesOf(blankEntries(chunk.count - identities.length)));
}

async function* blocksInStorage(
  folder: BatchFolder,
  { chunk, cancelled, committed }: FinishedChunk,
): AsyncGenerator<CountedBlock, void> {
  const stored =
    committed.length > 0
      ? folder.readResults((JSON.parse(committed.toString()) as StoredResults).object, chunk)
      : undefined;
  if (!cancelled) return yield* stored!;
  const identities = await storedIdentities(folder, chunk as StoredChunk);
  const block = (first: number, count: number, earlier?: Uint8Array): CountedBlock => {
    const some = identities.slice(first - chunk.first, first - chunk.first + count);
    return { first, count: some.length, packed: cancelledBlock(some, earlier) };
  };
  if (stored) for await (const { first, count, packed } of stored) yield block(first, count, packed);
  else for (let at = 0; at < chunk.count; at += CANCELLED_PER_BLOCK) yield block(chunk.first + at, CANCELLED_PER_BLOCK);
}
