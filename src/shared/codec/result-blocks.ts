// Blocks of packed results, of any format: the form in which results are stored, and pass between threads.
import type { Result } from "../../model/result.js";
import { specimens } from "../../model/specimens.js";
import { EarlierPacker, EarlierUnpacker } from "./earlier-formats.js";
import { requireKnownFormat } from "./format-version.js";
import { type BlockReader, PACKED_VERSION, ResultPacker, ResultUnpacker } from "./packed-results.js";

/** Consecutive results of a batch, still packed. */
export interface ResultBlock {
  /** The index of the first. */
  first: number;
  packed: Uint8Array;
}

export interface CountedBlock extends ResultBlock {
  count: number;
}

function readerOf(packed: Uint8Array): BlockReader {
  requireKnownFormat(packed[0]);
  return (specimens.unpacker = packed[0] < PACKED_VERSION ? new EarlierUnpacker(packed) : new ResultUnpacker(packed));
}

export function* unpackResults({ first, packed }: ResultBlock): Generator<Result, void> {
  const reader = readerOf(packed);
  for (let index = first; !reader.ended; index++) yield reader.next(index);
}

/** The frontier that is stored with a block's first result, if there is one. */
export function frontierIn({ packed }: ResultBlock): object | undefined {
  const reader = readerOf(packed);
  reader.next(0);
  return reader.frontier;
}

export function packResults(results: Iterable<Result>): Uint8Array {
  const packer = new ResultPacker();
  for (const result of results) packer.add(result);
  return packer.finish();
}

/** For blocks that this release packed. */
export function joinBlocks(blocks: Uint8Array[]): Uint8Array {
  return Buffer.concat([Uint8Array.of(PACKED_VERSION), ...blocks.map((block) => block.subarray(1))]);
}

function repacked(packed: Uint8Array, packer: ResultPacker | EarlierPacker): Uint8Array {
  for (const reader = readerOf(packed); !reader.ended;) packer.add(reader.next(0), reader.frontier);
  return packer.finish();
}

/**
 * The block as a batch of this format stores it, so that the release that submitted the batch can read it. If an
 * earlier format would change any result, the block stays as it is, and that release then asks for an upgrade.
 */
export function inBatchFormat(packed: Uint8Array, format: number): Uint8Array {
  if (format >= PACKED_VERSION || packed[0] < PACKED_VERSION) return packed;
  try {
    const earlier = repacked(packed, new EarlierPacker(format, 2 * packed.length));
    return Buffer.compare(repacked(earlier, new ResultPacker(packed.length)), packed) === 0 ? earlier : packed;
  } catch {
    // Such as an agent without jobs, or a choice that spills over its bits.
    return packed;
  }
}

/**
 * In storage, a chunk's results are many blocks in a row, so that no reader has to hold them all. Before each stand
 * the number of its results and of its bytes, 4 bytes each, little-endian.
 */
const FRAME_BYTES = 8;

export function framed(count: number, packed: Uint8Array): Buffer {
  const head = Buffer.allocUnsafe(FRAME_BYTES);
  head.writeUInt32LE(count, 0);
  head.writeUInt32LE(packed.length, 4);
  return Buffer.concat([head, packed]);
}

/** The whole blocks. An object that was cut short gives too few results, which its reader can tell. */
export async function* blocksOfObject(bytes: AsyncIterable<Buffer>, first: number): AsyncGenerator<CountedBlock, void> {
  let held: Buffer = Buffer.alloc(0);
  let next = first;
  for await (const more of bytes) {
    held = held.length === 0 ? more : Buffer.concat([held, more]);
    while (held.length >= FRAME_BYTES) {
      const [count, end] = [held.readUInt32LE(0), FRAME_BYTES + held.readUInt32LE(4)];
      if (held.length < end) break;
      // A copy, since a view would take the whole read along to a thread.
      yield { first: next, count, packed: new Uint8Array(held.subarray(FRAME_BYTES, end)) };
      next += count;
      held = held.subarray(end);
    }
  }
}
