import { NUMBERS_BASE64 } from "#built/numbers";
import { MAX_LIST_JOBS, MAX_MATRIX_JOBS } from "../../../../model/instance.js";
import { CLOSE_BRACKET } from "../scanner.js";

type Exports = Record<"FREE" | "END" | "BINARY_POWERS" | "LEAST_POWER" | "POWERS", { value: number }> & {
  memory: { buffer: ArrayBuffer; grow: (pages: number) => void };
  freeSlot: (table: number, firstByte: number, length: number) => number;
  readMembers: (at: number, table: number, found: number) => number;
  readList: (at: number, to: number, most: number, isSparse: boolean) => number;
  readRows: (at: number, to: number, jobs: number, rows: number) => number;
};

// TypeScript declares WebAssembly only among the browser's types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/** A text up to this size is copied in at once. Of a longer one only the row at hand is, which then stays in the cache. */
export const SHORT_TEXT_BYTES = 512 * 1024;
/** Room for the longest list, with 17 digits and deep indentation. */
const LONGEST_ROW_BYTES = 8 * 1024 * 1024;
export const NO_TEXT: Buffer = Buffer.alloc(0);
/** Room for a run of keys with numbers, however they are indented. */
const MEMBERS_BYTES = 2048;
const PAGE_BYTES = 64 * 1024;

/** The sizes of a hash table, as assembly/index.ts describes it. */
const TABLE_BYTES = 64 * 64;
const NAME_BYTES = 32;
const MOST_NAMES = 32;

/** The names that one kind of object may have, and what the object under way has shown so far. */
export interface KeyTable {
  address: number;
  /** A bit for each name that was seen, and a bit for each that had a number. Both must be cleared before an object. */
  found: Int32Array;
  /** By the names' places. */
  numbers: Float64Array;
}

/** Reads keys and numbers from a text's bytes, through the compiled assembly/ folder. */
export class NumberReader {
  /** Room for a list, then for agent A's matrix, and then for B's. */
  readonly cells: Float64Array;
  readonly matrixCells: number;
  readonly #byRows: boolean;
  readonly #exports: Exports;
  readonly #readMembers: Exports["readMembers"];
  readonly #readList: Exports["readList"];
  readonly #readRows: Exports["readRows"];
  readonly #end: Int32Array;
  readonly #window: Buffer;
  readonly #windowAt: number;
  readonly #cellsAt: number;
  #nextTableAt: number;
  #text = NO_TEXT;
  /** What turns a place in the text into its address. */
  #shift = 0;

  /** One for long texts reserves 72 MB, which sets off a full garbage collection, so it is made only at need. */
  constructor(forLongTexts: boolean) {
    this.#byRows = forLongTexts;
    // A number takes at least two bytes, with its comma.
    this.matrixCells = forLongTexts ? MAX_MATRIX_JOBS ** 2 : SHORT_TEXT_BYTES / 2;
    const cells = MAX_LIST_JOBS + 2 * this.matrixCells;
    const windowBytes = 1 + (forLongTexts ? LONGEST_ROW_BYTES : SHORT_TEXT_BYTES);
    const readByEngine = (start: number, end: number): number =>
      Number(this.#text.toString("latin1", start - this.#shift, end - this.#shift));
    const module = new WebAssembly.Module(Buffer.from(NUMBERS_BASE64, "base64"));
    const { exports } = new WebAssembly.Instance(module, { decimal: { readByEngine } });
    // A page for the tables of keys, then the cells, then the text.
    this.#nextTableAt = PAGE_BYTES * Math.ceil(exports.FREE.value / PAGE_BYTES);
    const cellsAt = (this.#cellsAt = this.#nextTableAt + PAGE_BYTES);
    this.#windowAt = cellsAt + 8 * cells;
    exports.memory.grow(Math.ceil((8 * cells + windowBytes) / PAGE_BYTES) + 2);
    const { buffer } = exports.memory;
    this.cells = new Float64Array(buffer, cellsAt, cells);
    this.#window = Buffer.from(buffer, this.#windowAt, windowBytes);
    this.#end = new Int32Array(buffer, exports.END.value, 1);
    this.#exports = exports;
    this.#readMembers = exports.readMembers;
    this.#readRows = exports.readRows;
    this.#readList = exports.readList;
    tabulate(
      new BigInt64Array(buffer, exports.BINARY_POWERS.value, 2 * exports.POWERS.value),
      exports.LEAST_POWER.value,
    );
  }

  /** The place in the text after what was last read. */
  get end(): number {
    return this.#end[0] - this.#shift;
  }

  close(): void {
    this.#text = NO_TEXT;
  }

  open(text: Buffer): void {
    this.#text = text;
    if (!this.#byRows) this.#show(text, 0);
  }

  keyTable(names: readonly string[]): KeyTable {
    const { memory, freeSlot } = this.#exports;
    const bytes = Buffer.from(memory.buffer);
    const address = this.#nextTableAt;
    this.#nextTableAt += TABLE_BYTES + 8 * (1 + MOST_NAMES);
    for (const [place, name] of names.entries()) {
      const key = Buffer.from(`${name}"`);
      if (place >= MOST_NAMES || key.length > NAME_BYTES) throw new Error(`The fast reader has no room for ${name}`);
      const slot = freeSlot(address, key[0], key.length - 1);
      key.copy(bytes, slot);
      bytes.writeInt32LE(place, slot + NAME_BYTES);
    }
    const found = new Int32Array(memory.buffer, address + TABLE_BYTES, 2);
    return { address, found, numbers: new Float64Array(memory.buffer, address + TABLE_BYTES + 8, MOST_NAMES) };
  }

  /** Reads on to the next value that is no number, and gives its key's place. -1 at the object's end, and -2 at a fault. */
  members(at: number, { address }: KeyTable): number {
    if (this.#byRows) this.#show(this.#text.subarray(at, at + MEMBERS_BYTES), at);
    return this.#readMembers(at + this.#shift, address, address + TABLE_BYTES);
  }

  /** Puts an array of 1 to `most` numbers into `cells`, and returns their count, or 0. Only a sparse one may hold 0 or null. */
  list(at: number, firstCell: number, most: number, isSparse: boolean): number {
    if (this.#byRows && !this.#showRow(at)) return 0;
    return this.#readList(at + this.#shift, this.#cellsAt + 8 * firstCell, most, isSparse);
  }

  /** Puts a matrix's rows after the first into `cells`. False unless each is there, with `jobs` workloads. */
  laterRows(at: number, firstCell: number, jobs: number): boolean {
    const step = this.#byRows ? 1 : jobs - 1;
    for (let job = 1; job < jobs; job += step, at = this.end) {
      if (this.#byRows && !this.#showRow(at)) return false;
      if (!this.#readRows(at + this.#shift, this.#cellsAt + 8 * (firstCell + job * jobs), jobs, step)) return false;
    }
    return true;
  }

  #showRow(at: number): boolean {
    const end = this.#text.indexOf(CLOSE_BRACKET, at) + 1;
    if (end === 0 || end - at > LONGEST_ROW_BYTES) return false;
    this.#show(this.#text.subarray(at, end), at);
    return true;
  }

  #show(part: Buffer, from: number): void {
    this.#window.set(part);
    this.#window[part.length] = 0;
    this.#shift = this.#windowAt - from;
  }
}

/** Writes each power of ten as its leading 63 bits, rounded down, and the power of two that they are to be scaled by. */
function tabulate(table: BigInt64Array, leastPower: number): void {
  const FRACTION_BITS = 512;
  for (let row = 0; 2 * row < table.length; row++) {
    const power = leastPower + row;
    const [one, factor] = [1n << BigInt(FRACTION_BITS), 10n ** BigInt(Math.abs(power))];
    const value = power < 0 ? one / factor : one * factor;
    const dropped = value.toString(2).length - 63;
    table[2 * row] = value >> BigInt(dropped);
    table[2 * row + 1] = BigInt(dropped - FRACTION_BITS);
  }
}
