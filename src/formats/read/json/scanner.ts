// Finds the structure of JSON text, sound or not, without parsing it.
export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const STAR = 0x2a;
export const COMMA = 0x2c;
export const SLASH = 0x2f;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;

export function isSpace(byte: number | undefined): boolean {
  return byte === SPACE || byte === LF || byte === CR || byte === TAB;
}

const MARKS = [LF, QUOTE, SLASH, OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE];
const STRUCTURAL = new Uint8Array(256);
for (const byte of MARKS) STRUCTURAL[byte] = 1;

/** A search costs as much as stepping over this many bytes, and then passes a matrix's row thirty times as fast. */
const STEPS_BEFORE_SEARCH = 48;

type Within = "code" | "string" | "escape" | "slash" | "lineComment" | "blockComment" | "blockCommentStar";

/** Follows the brackets, strings and comments of one JSON value across reads, without parsing it. */
export class Scanner {
  depth = 0;
  /** `advance` stopped because the value is complete. */
  ended = false;
  /** The last byte that was neither space nor comment. */
  last = 0;
  /** A bit for each open bracket, the innermost lowest: 1 for an array. */
  private arrays = 0;
  private within: Within = "code";
  /** In the `searched` bytes: where each of the marks next stands, from `searchedFrom` on. */
  private readonly nextMarks = MARKS.map(() => 0);
  private searched: Buffer | undefined;
  private searchedFrom = 0;

  reset(depth = 0): void {
    this.depth = depth;
    this.last = this.arrays = 0;
    this.ended = false;
    this.within = "code";
  }

  get inArray(): boolean {
    return (this.arrays & 1) === 1;
  }

  get inCode(): boolean {
    return this.within === "code";
  }

  get expectsValue(): boolean {
    return this.last === COLON || (this.inArray && (this.last === COMMA || this.last === OPEN_BRACKET));
  }

  /** Ends a line, and with it any string, as JSON's strings hold no line breaks. Tells whether one was open. */
  endLine(): boolean {
    const inString = this.within === "string" || this.within === "escape";
    this.within = this.within.startsWith("block") ? "blockComment" : "code";
    return inString;
  }

  /**
   * Stops at a line feed, at the end of the bytes, or past the bracket that closes the value. A value that has no
   * brackets, such as `null` in an array, stops at the comma or bracket after it.
   */
  advance(bytes: Buffer, from: number): number {
    const end = bytes.length;
    let at = from;
    while (at < end) {
      if (this.within !== "code") {
        at = this.passText(bytes, at);
        if (!this.inCode) return at;
        continue;
      }
      const runStart = at;
      if (this.depth > 0) at = this.nextMark(bytes, at);
      else while (at < end && STRUCTURAL[bytes[at]] === 0 && bytes[at] !== COMMA) at++;
      const byte = at < end ? bytes[at] : LF;
      if (byte === LF || byte === SLASH) {
        let before = at - 1;
        while (before >= runStart && isSpace(bytes[before])) before--;
        if (before >= runStart) this.last = bytes[before];
        if (byte === LF) return at;
        this.within = "slash";
        at++;
        continue;
      }
      this.last = byte;
      if (byte === QUOTE) this.within = "string";
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
        this.depth++;
        this.arrays = (this.arrays << 1) | (byte === OPEN_BRACKET ? 1 : 0);
      } else if (this.depth > 0) {
        this.arrays >>>= 1;
        this.ended = --this.depth === 0;
        if (this.ended) return at + 1;
      } else if (byte !== CLOSE_BRACE) {
        this.ended = true;
        return at;
      }
      at++;
    }
    return at;
  }

  private nextMark(bytes: Buffer, from: number): number {
    let at = from;
    for (const end = Math.min(bytes.length, from + STEPS_BEFORE_SEARCH); at < end; at++) {
      if (STRUCTURAL[bytes[at]] === 1) return at;
    }
    const { nextMarks } = this;
    if (bytes !== this.searched || at < this.searchedFrom) nextMarks.fill(-1);
    this.searched = bytes;
    this.searchedFrom = at;
    let nearest = bytes.length;
    for (let mark = 0; mark < MARKS.length; mark++) {
      if (nextMarks[mark] < at) {
        const found = bytes.indexOf(MARKS[mark], at);
        nextMarks[mark] = found < 0 ? bytes.length : found;
      }
      nearest = Math.min(nearest, nextMarks[mark]);
    }
    return nearest;
  }

  /** Goes through a string or a comment, as far as its line and the bytes reach. */
  private passText(bytes: Buffer, from: number): number {
    let at = from;
    let within = this.within;
    for (; at < bytes.length && within !== "code" && bytes[at] !== LF; at++) {
      const byte = bytes[at];
      if (within === "string") within = byte === QUOTE ? "code" : byte === BACKSLASH ? "escape" : within;
      else if (within === "escape") within = "string";
      else if (within === "slash") {
        within = byte === SLASH ? "lineComment" : byte === STAR ? "blockComment" : "code";
        if (within === "code") break;
      } else if (within === "blockCommentStar" && byte === SLASH) within = "code";
      else if (within !== "lineComment") within = byte === STAR ? "blockCommentStar" : "blockComment";
    }
    this.within = within;
    return at;
  }
}

interface JsonKey {
  name: string;
  /** How many objects enclose it: 1 for a key of the outermost. */
  depth: number;
  /** Where its own object opens. */
  objectStart: number;
  start: number;
  valueStart: number;
}

const LONGEST_KEY_BYTES = 256;

/** Lists the keys in JSON text, sound or not. It leaps from quote to brace, so a matrix costs next to nothing. */
export function* keysOf(text: Buffer): Generator<JsonKey> {
  const find = (byte: number, from: number): number => text.indexOf(byte, from) >>> 0;
  const marks = [QUOTE, OPEN_BRACE, CLOSE_BRACE, SLASH];
  const next = marks.map((byte) => find(byte, 0));
  const objects: number[] = [];
  for (let at = 0; at < text.length;) {
    for (let i = 0; i < marks.length; i++) if (next[i] < at) next[i] = find(marks[i], at);
    const start = Math.min(...next);
    at = start + 1;
    if (text[start] === OPEN_BRACE) objects.push(start);
    else if (text[start] === CLOSE_BRACE) {
      objects.pop();
      if (objects.length === 0) return;
    } else if (text[start] === SLASH) {
      if (text[at] === SLASH) at = find(LF, at);
      else if (text[at] === STAR) at = (text.indexOf("*/", at + 1) >>> 0) + 2;
    } else if (text[start] === QUOTE) {
      let end = find(QUOTE, at);
      while (isEscaped(text, end)) end = find(QUOTE, end + 1);
      at = end + 1;
      while (isSpace(text[at])) at++;
      if (text[at] !== COLON || end - start > LONGEST_KEY_BYTES) continue;
      const name = text.toString("utf8", start + 1, end);
      yield { name, depth: objects.length, objectStart: objects.at(-1) ?? 0, start, valueStart: at + 1 };
    }
  }
}

function isEscaped(text: Buffer, quote: number): boolean {
  let before = quote - 1;
  while (text[before] === BACKSLASH) before--;
  return (quote - before) % 2 === 0;
}
