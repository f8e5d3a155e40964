// Cells as bytes, for spilling. Each begins with a byte that tells its kind, or that is a small whole number itself.
import { GrowingBytes } from "../../write/growing-bytes.js";
import type { Cell } from "../table/cell.js";

const EMPTY = 0;
const NUMBER = 1;
const DATE = 2;
/** Followed by a length of one byte. */
const SHORT_ASCII = 3;
/** Followed by a length of four bytes. UTF-16 also keeps half a character as it is. */
const TEXT = 4;
const ZERO = 5;

export class CellWriter extends GrowingBytes {
  whole(number: number): void {
    this.reserve(4);
    this.view.setUint32(this.at, number, true);
    this.at += 4;
  }

  cell(cell: Cell): void {
    if (typeof cell === "string") return this.#text(cell);
    this.reserve(9);
    if (typeof cell === "number" && cell > 0 && cell < 256 - ZERO && Number.isInteger(cell)) {
      this.bytes[this.at++] = ZERO + cell;
      return;
    }
    this.bytes[this.at] = typeof cell === "number" ? NUMBER : DATE;
    this.view.setFloat64(this.at + 1, Number(cell), true);
    this.at += 9;
  }

  #text(text: string): void {
    const { length } = text;
    this.reserve(5 + 2 * length);
    const { bytes, at } = this;
    if (length === 0) {
      bytes[this.at++] = EMPTY;
      return;
    }
    let allBits = length < 256 ? 0 : 128;
    for (let i = 0; i < length && allBits < 128; i++) allBits |= bytes[at + 2 + i] = text.charCodeAt(i);
    if (allBits < 128) {
      bytes[at] = SHORT_ASCII;
      bytes[at + 1] = length;
      this.at += 2 + length;
    } else {
      bytes[at] = TEXT;
      this.view.setUint32(at + 1, 2 * length, true);
      this.at += 5 + bytes.write(text, at + 5, "utf16le");
    }
  }
}

const RECENT_TEXTS = 1024;

export class CellReader {
  at = 0;
  /** By a hash of its bytes, a text that was read lately. The same string again compares, and is looked up, at once. */
  readonly #recent = Array<string>(RECENT_TEXTS).fill("");
  readonly #recentStarts = new Uint32Array(RECENT_TEXTS);
  readonly #bytes: Buffer;
  readonly #view: DataView;
  /** All the bytes as text, since a slice of it costs a tenth of decoding a cell alone. */
  readonly #text: string;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#text = bytes.toString("latin1");
  }

  whole(): number {
    return this.#view.getUint32((this.at += 4) - 4, true);
  }

  /** Most cells repeat the one `above`. Giving that one again spares the memory of a number. */
  cell(above?: Cell): Cell {
    const kind = this.#bytes[this.at++];
    if (kind >= ZERO) return kind - ZERO;
    if (kind === EMPTY) return "";
    if (kind === SHORT_ASCII) return this.#shortAscii();
    if (kind === TEXT) {
      const length = this.whole();
      return this.#bytes.toString("utf16le", this.at, (this.at += length));
    }
    const number = this.#view.getFloat64((this.at += 8) - 8, true);
    if (kind === DATE) return new Date(number);
    return number === above && number !== 0 ? above : number;
  }

  #shortAscii(): string {
    const bytes = this.#bytes;
    const start = this.at;
    const end = (this.at += 1 + bytes[start]);
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 37) + bytes[at]) | 0;
    const slot = hash & (RECENT_TEXTS - 1);
    let at = start;
    if (this.#recent[slot] !== "")
      for (let other = this.#recentStarts[slot]; at < end && bytes[at] === bytes[other++];) at++;
    if (at === end) return this.#recent[slot];
    this.#recentStarts[slot] = start;
    return (this.#recent[slot] = this.#text.slice(start + 1, end));
  }
}
