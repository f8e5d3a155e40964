// Fetches one finished or cancelled chunk's results, from Redis or from storage.
import { identitiesOf, type Identity } from "../formats/read/identity.js";
import { hasCode } from "../model/errors.js";
import type { Result } from "../model/result.js";
import { entriesOfChunk } from "../pool/in-place/stored-input.js";
import { blankEntries, decodeChunk } from "../shared/codec/chunk.js";
import { type CountedBlock, packResults, unpackResults } from "../shared/codec/result-blocks.js";
import type { RedisLink } from "../shared/redis/link.js";
import type { BatchFolder } from "../shared/store/batch-folder.js";
import { type FinishedChunk, readInput } from "../shared/store/batches.js";
import type { StoredResults } from "../shared/store/plan.js";
import type { BatchRef, RedisChunk, StoredChunk } from "../shared/store/records.js";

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
export async function blockInRedis(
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

export async function* blocksInStorage(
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
