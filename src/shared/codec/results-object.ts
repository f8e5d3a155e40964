// In storage, a chunk's results are many packed blocks in a row, so that no reader has to hold them all. Before each
// block stand the number of its results and of its bytes, 4 bytes each, little-endian.
import type { ResultBlock } from "./unpack-results.js";

const HEAD_BYTES = 8;

export interface CountedBlock extends ResultBlock {
  count: number;
}

export function framed(count: number, packed: Uint8Array): Buffer {
  const head = Buffer.allocUnsafe(HEAD_BYTES);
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
    while (held.length >= HEAD_BYTES) {
      const [count, end] = [held.readUInt32LE(0), HEAD_BYTES + held.readUInt32LE(4)];
      if (held.length < end) break;
      // A copy, since a view would take the whole read along to a thread.
      yield { first: next, count, packed: new Uint8Array(held.subarray(HEAD_BYTES, end)) };
      next += count;
      held = held.subarray(end);
    }
  }
}
