import { NUMBERS_BASE64 } from "#built/numbers";
import { MAX_MATRIX_JOBS } from "../../../../model/limits.js";
import { CLOSE_BRACKET } from "../scanner.js";

type Exports = Record<"FREE" | "END" | "BINARY_POWERS" | "LEAST_POWER" | "POWERS", { value: number }> & {
  memory: { buffer: ArrayBuffer; grow: (pages: number) => void };
  readNumber: (at: number) => number;
  readList: (at: number, to: number, most: number) => number;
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
const SCALAR_BYTES = 64;
const PAGE_BYTES = 64 * 1024;

/** Reads numbers from a text's bytes, through the compiled assembly/ folder. */
export class NumberReader {
  /** The first half is for agent A's numbers, and the second for B's. */
  readonly cells: Float64Array;
  readonly #byRows: boolean;
  readonly #readNumber: Exports["readNumber"];
  readonly #readList: Exports["readList"];
  readonly #end: Int32Array;
  readonly #window: Buffer;
  readonly #windowAt: number;
  readonly #cellsAt: number;
  #text = NO_TEXT;
  /** What turns a place in the text into its address. */
  #shift = 0;

  /** One for long texts reserves 72 MB, which sets off a full garbage collection, so it is made only at need. */
  constructor(forLongTexts: boolean) {
    this.#byRows = forLongTexts;
    // A number takes at least two bytes, with its comma.
    const cells = 2 * (forLongTexts ? MAX_MATRIX_JOBS ** 2 : SHORT_TEXT_BYTES / 2);
    const windowBytes = 1 + (forLongTexts ? LONGEST_ROW_BYTES : SHORT_TEXT_BYTES);
    const readByEngine = (start: number, end: number): number =>
      Number(this.#text.toString("latin1", start - this.#shift, end - this.#shift));
    const module = new WebAssembly.Module(Buffer.from(NUMBERS_BASE64, "base64"));
    const { exports } = new WebAssembly.Instance(module, { decimal: { readByEngine } });
    const cellsAt = (this.#cellsAt = PAGE_BYTES * Math.ceil(exports.FREE.value / PAGE_BYTES));
    this.#windowAt = cellsAt + 8 * cells;
    exports.memory.grow(Math.ceil((8 * cells + windowBytes) / PAGE_BYTES) + 1);
    const { buffer } = exports.memory;
    this.cells = new Float64Array(buffer, cellsAt, cells);
    this.#window = Buffer.from(buffer, this.#windowAt, windowBytes);
    this.#end = new Int32Array(buffer, exports.END.value, 1);
    this.#readNumber = exports.readNumber;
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

  /** NaN unless a number without a sign starts here. Where it is cut off, digits follow `end`. */
  number(at: number): number {
    const text = this.#text;
    if (this.#byRows) this.#show(text.subarray(at, at + SCALAR_BYTES), at);
    return this.#readNumber(at + this.#shift);
  }

  /** Puts an array of 1 to `most` workloads into `cells`, and returns their count. Anything else gives 0. */
  list(at: number, firstCell: number, most: number): number {
    const text = this.#text;
    if (this.#byRows) {
      const end = text.indexOf(CLOSE_BRACKET, at) + 1;
      if (end === 0 || end - at > LONGEST_ROW_BYTES) return 0;
      this.#show(text.subarray(at, end), at);
    }
    return this.#readList(at + this.#shift, this.#cellsAt + 8 * firstCell, most);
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
