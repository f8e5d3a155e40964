import { endianness } from "node:os";
import { CR, LF, QUOTE, SPACE } from "../json/scanner.js";

/** A row of 2,000 workloads takes about 50 kB. */
export const MAX_ROW_BYTES = 4 * 1024 * 1024;

/** `quoted` marks the cells that stood in quotes, if any did. */
export type OnRow = (cells: string[], quoted: boolean[] | undefined) => void;

const UNCLOSED = "opens a quote that is never closed";
const STRAY = "has a quote in the middle of a quoted cell. Double it";

const ZERO = 48;
/** The commonest cells need no string of their own. */
const SMALL_NUMBERS = Array.from({ length: 100 }, (_, number) => `${number}`);

function trimmed(text: string, codes: Uint16Array, start: number, end: number): string {
  if (start === end) return "";
  const first = codes[start];
  const last = codes[end - 1];
  if (end - start === 2 && first > ZERO && first <= ZERO + 9 && last >= ZERO && last <= ZERO + 9) {
    return SMALL_NUMBERS[10 * (first - ZERO) + last - ZERO];
  }
  const cell = text.slice(start, end);
  return first > SPACE && first < 0x80 && last > SPACE && last < 0x80 ? cell : cell.trim();
}

/** The delimiter after the cell at `start`, if that is as the cell at `other`, which ends in one too. Otherwise -1. */
function endOfRepeat(codes: Uint16Array, start: number, other: number, delimiter: number): number {
  for (let at = start; codes[at] === codes[other++]; at++) if (codes[at] === delimiter) return at;
  return -1;
}

function endOfCell(codes: Uint16Array, from: number, delimiter: number): number {
  let at = from;
  for (let code = codes[at]; code !== delimiter && code !== LF && code !== CR;) code = codes[++at];
  return at;
}

/**
 * Cuts CSV into rows of trimmed cells. A quote counts only at the start of a cell, so 5" pipe is plain text. It is our
 * own because R's NA differs from "NA" by the quotes alone, which parsers drop. The tests hold it against csv-parse.
 */
export class RowSplitter {
  /** Continues "row 7 …". Once it is set, no more rows come. */
  fault: string | undefined;
  private readonly delimiter: number;
  private readonly onRow: OnRow;
  /** The start of a row whose quoted cell goes on in the next lines. */
  private held = "";
  private endedInReturn = false;
  /** The text's characters, which are read faster from here, and then a line feed at which any search ends. */
  private codes = new Uint16Array(0);
  /** The latest cell in each column, and where it starts in the text. -1 if it was quoted or ended its row. */
  private readonly above: string[] = [];
  private readonly startsAbove: number[] = [];

  constructor(delimiter: string, onRow: OnRow) {
    this.delimiter = delimiter.charCodeAt(0);
    this.onRow = onRow;
  }

  /** Takes whole lines, or the last one. */
  push(lines: string): void {
    if (lines === "" || this.fault) return;
    const text = this.held + lines;
    let at = this.held === "" && this.endedInReturn && lines.charCodeAt(0) === LF ? 1 : 0;
    this.startsAbove.fill(-1);
    this.endedInReturn = lines.endsWith("\r");
    const mayHaveRow = this.held === "" || lines.includes('"');
    if (mayHaveRow) this.load(text);
    while (mayHaveRow && at < text.length) {
      const next = this.readRow(text, at);
      if (next < 0) break;
      at = next;
      this.held = "";
    }
    this.held = text.slice(at);
    if (this.held.length > MAX_ROW_BYTES) this.end();
  }

  end(): void {
    if (this.held !== "") this.fault ??= UNCLOSED;
  }

  private load(text: string): void {
    if (this.codes.length <= text.length) this.codes = new Uint16Array(2 * text.length);
    const bytes = Buffer.from(this.codes.buffer, 0, 2 * text.length);
    bytes.write(text, "utf16le");
    if (endianness() === "BE") bytes.swap16();
    this.codes[text.length] = LF;
  }

  /** Returns where the next row starts, or -1 if this one is incomplete or faulty. */
  private readRow(text: string, from: number): number {
    const { above, startsAbove, codes, delimiter } = this;
    let quoted: boolean[] | undefined;
    for (let at = from, column = 0; ; column++) {
      // Most cells of a flat table repeat the one above. They get its string, which later compares at once.
      const startAbove = column < startsAbove.length ? startsAbove[column] : -1;
      let end = startAbove < 0 ? -1 : endOfRepeat(codes, at, startAbove, delimiter);
      if (end >= 0) {
        at = end + 1;
        continue;
      }
      end = endOfCell(codes, at, delimiter);
      const goesOn = codes[end] === delimiter;
      let cell = trimmed(text, codes, at, end);
      startsAbove[column] = goesOn ? at : -1;
      if (cell !== "" && cell.charCodeAt(0) === QUOTE) {
        const open = text.indexOf('"', at);
        let close = text.indexOf('"', open + 1);
        while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
        if (close < 0) return -1;
        end = endOfCell(codes, close + 1, delimiter);
        if (end > close + 1 && text.slice(close + 1, end).trim() !== "") {
          this.fault = STRAY;
          return -1;
        }
        cell = text.slice(open + 1, close).trim();
        if (cell.includes('"')) cell = cell.replaceAll('""', '"');
        (quoted ??= [])[column] = true;
        startsAbove[column] = -1;
      }
      above[column] = cell;
      at = end + 1;
      if (codes[end] === delimiter) continue;
      this.onRow(above.slice(0, column + 1), quoted);
      return codes[end] === CR && at < text.length && codes[at] === LF ? at + 1 : at;
    }
  }
}
