// Splits a stretch of a JSON Lines file without the rest of it. A range is cut where a line opens with a brace. If the
// Splitter is at rest when it gets there, a new one goes on just as it would have, so ranges that all end at rest give
// exactly the entries of the whole file. A range that does not is irregular, and the file must be read on in one piece.
import type { Entry } from "../../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../../model/instance.js";
import { formatOfName } from "../detect.js";
import { CUT } from "./split.js";
import { CR, LF, OPEN_BRACE } from "./scanner.js";
import { type Piece, type SplitOptions, Splitter } from "./splitter.js";

const MARK = Buffer.from("efbbbf", "hex");

/** A file that goes on for this many instances without a cut is not worth reading in ranges. */
const MOST_ENTRIES_PAST_END = 1000;

/** Where the text begins, if a file with these first bytes looks like JSON Lines in UTF-8. */
export function startOfLines(head: Buffer, charset: string | undefined): number | undefined {
  const start = head.subarray(0, MARK.length).equals(MARK) ? MARK.length : 0;
  const isUtf8 = start > 0 || charset === undefined || /^utf-?8$/i.test(charset);
  return isUtf8 && /^\{[ \t]*"/.test(head.toString("latin1", start, start + 64)) ? start : undefined;
}

/** For splitting from a cut that begins the given line, or from the text's start on line 1. */
export function splittingFrom(file: string, line: number): SplitOptions {
  return { file, line, lines: line > 1 || formatOfName(file) === "jsonl", maxBytes: MAX_INSTANCE_BYTES };
}

export interface RangeOfLines {
  file: string;
  /** Whether `start` is where the file's text begins. */
  isFirst: boolean;
  start: number;
  end: number;
}

/** A cut at which the Splitter is at rest. `lines` and `entries` count what the range has before it. */
export interface Mark {
  offset: number;
  lines: number;
  entries: number;
}

/** Finds the instances whose lines begin in one range. Their lines are counted from the range's start. */
export class RangeSplitter {
  /** From the range's first cut on, about one for each piece. None if no line begins in the range. */
  readonly marks: Mark[] = [];
  /** Set once the range is read: the cut at which the next range begins, or the file's end. */
  ending: Mark | "irregular" | undefined;
  readonly #range: RangeOfLines;
  readonly #splitter: Splitter;
  #entries = 0;
  #entriesPastEnd = 0;
  #isAtCut = false;

  constructor(range: RangeOfLines, mostKeptBytes?: number) {
    this.#range = range;
    const { file, isFirst } = range;
    this.#splitter = new Splitter({ ...splittingFrom(file, 1), mostKeptBytes, ...(!isFirst && { lines: true }) });
  }

  /** The first byte to read. Whether a line begins at `start` shows in the byte before it. */
  get readFrom(): number {
    return this.#range.start - (this.#range.isFirst ? 0 : 1);
  }

  /** The pieces run from `readFrom` to the file's end, and are read only as far as needed. */
  async *split(pieces: AsyncIterable<Piece>): AsyncGenerator<Entry[], void> {
    const { isFirst, start, end } = this.#range;
    let offset = this.readFrom;
    let afterLineFeed = false;
    if (isFirst) this.marks.push(this.#markAt(start));
    for await (const { bytes: block, isWhole } of pieces) {
      const cutFrom = (position: number): number => findCut(block, Math.max(0, position - offset), afterLineFeed);
      const from = this.marks.length > 0 ? 0 : cutFrom(start);
      const to = cutFrom(end);
      if (this.marks.length === 0 && offset + Math.min(from, block.length) >= end) return this.#endAt(end);
      if (from < block.length) {
        if (this.marks.length === 0) this.marks.push(this.#markAt(offset + from));
        if (isFirst && this.#splitter.linesRead === 0 && endsLineInCarriageReturn(block)) return this.#giveUp();
        const entries = this.#push(
          { bytes: block.subarray(from, to), isWhole: isWhole || to < block.length },
          offset + from,
        );
        if (offset >= end && (this.#entriesPastEnd += entries.length) > MOST_ENTRIES_PAST_END) return this.#giveUp();
        yield entries;
        if (to < block.length) return this.#splitter.isAtRest ? this.#endAt(offset + to) : this.#giveUp();
      }
      offset += block.length;
      if (isWhole && offset >= end && this.#splitter.isAtRest) return this.#endAt(offset);
      if (block.length > 0) afterLineFeed = block.at(-1) === LF;
    }
    yield this.#splitter.push(Buffer.alloc(0), true);
    return this.#splitter.unclosed === undefined ? this.#endAt(offset) : this.#giveUp();
  }

  #push(piece: Piece, offset: number): Entry[] {
    if (offset > this.marks.at(-1)!.offset && this.#isAtCut && this.#splitter.isAtRest)
      this.marks.push(this.#markAt(offset));
    this.#isAtCut = piece.isWhole;
    const entries = this.#splitter.pushPiece(piece);
    this.#entries += entries.length;
    return entries;
  }

  #markAt(offset: number): Mark {
    return { offset, lines: this.#splitter.linesRead, entries: this.#entries };
  }

  #endAt(offset: number): void {
    this.ending = this.#markAt(offset);
  }

  #giveUp(): void {
    this.ending = "irregular";
  }
}

/** The first cut at `from` or later; Infinity if the block has none. */
function findCut(block: Buffer, from: number, afterLineFeed: boolean): number {
  if (from === 0 && afterLineFeed && block[0] === OPEN_BRACE) return 0;
  const at = from < block.length ? block.indexOf(CUT, Math.max(0, from - 1)) : -1;
  return at < 0 ? Infinity : at + 1;
}

/** As on old Macs. The reader of a whole file then changes every line end, which a later range could not know. */
function endsLineInCarriageReturn(block: Buffer): boolean {
  const [carriage, feed] = [block.indexOf(CR), block.indexOf(LF)];
  return carriage >= 0 && (feed < 0 || feed > carriage + 1);
}
