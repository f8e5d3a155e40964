// Reads JSON Lines through one buffer. Fresh memory for each read costs more than the reading, and a line that two reads
// share must be scanned and then copied.
import type { EntryStream } from "../../../model/entry.js";
import { OPEN_BRACE } from "./scanner.js";
import { type Piece, type SplitOptions, Splitter } from "./splitter.js";

/** Where a line opens with a brace. The cut lies between these two bytes. */
export const CUT = Buffer.from("\n{");

export interface Room {
  /** Gives memory of this length. It may be that of the call before, with its bytes. */
  bufferFor: (length: number) => Buffer;
  /** A piece is at least this long, unless it is the last. */
  leastBytes: number;
  /** A line that is longer than this is given in several pieces. */
  mostBytes: number;
}

/** The same bytes in pieces that end at cuts where they can. Each piece is valid until the next is asked for. */
export async function* piecesOf(blocks: AsyncIterable<Buffer>, room: Room): AsyncGenerator<Piece, void> {
  let held: Buffer = Buffer.alloc(0);
  for await (const block of blocks) {
    const before = held;
    held = room.bufferFor(before.length + block.length);
    // Moves what the last piece left over to the front. A line that is still growing stays where it is.
    if (held.buffer !== before.buffer || held.byteOffset !== before.byteOffset) before.copy(held);
    block.copy(held, before.length);
    if (held.length < room.leastBytes) continue;

    const searchFrom = Math.max(0, before.length - 1);
    const cut = held.subarray(searchFrom).lastIndexOf(CUT);
    if (cut < 0 && held[0] === OPEN_BRACE && held.length <= room.mostBytes) continue;
    const end = cut < 0 ? held.length : searchFrom + cut + 1;
    yield { bytes: held.subarray(0, end), isWhole: cut >= 0 };
    held = held.subarray(end);
  }
  yield { bytes: held, isWhole: true };
}

/** For a stretch that a `RangeSplitter` has found regular. Each group is valid until the next is asked for. */
export async function* splitPieces(pieces: AsyncIterable<Piece>, options: SplitOptions): EntryStream {
  const splitter = new Splitter(options);
  for await (const piece of pieces) yield splitter.pushPiece(piece);
  yield splitter.push(Buffer.alloc(0), true);
}
