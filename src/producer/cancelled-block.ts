import { type Identity, identityOf } from "../formats/read/identity.js";
import { blankEntries, decodeChunk } from "../shared/codec/chunk.js";
import { packResults } from "../shared/codec/pack-results.js";
import type { RedisLink } from "../shared/redis/link.js";
import type { Result } from "../model/result.js";
import { readInput } from "../shared/store/read-input.js";
import type { BatchRef, ChunkDescriptor } from "../shared/store/records.js";
import { unpackResults } from "../shared/codec/unpack-results.js";

async function identitiesOf(link: RedisLink, batch: BatchRef, chunk: ChunkDescriptor): Promise<Identity[] | undefined> {
  if (chunk.identity !== undefined) return [JSON.parse(chunk.identity) as Identity];
  const input = await readInput(link, batch, chunk);
  return input && decodeChunk(input).map(identityOf);
}

/**
 * Results that an earlier round settled stay; the rest read as cancelled, with the ids that their input gives.
 * Nothing, if the input is gone, unless it is known to be `lost` for good.
 */
export async function cancelledBlock(
  link: RedisLink,
  batch: BatchRef,
  chunk: ChunkDescriptor,
  earlier: Buffer,
  lost: boolean,
): Promise<Uint8Array | undefined> {
  const identities = lost ? blankEntries(chunk.count).map(identityOf) : await identitiesOf(link, batch, chunk);
  if (!identities) return undefined;
  const kept = earlier.length > 0 ? [...unpackResults({ first: 0, packed: earlier })] : [];
  return packResults(
    identities.map((identity, index): Result => {
      const result = kept.at(index);
      return result && result.status !== "failed" ? result : { index, ...identity, status: "cancelled" };
    }),
  );
}
