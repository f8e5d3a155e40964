/**
 * Parquet's mix of repeated and bit-packed runs of small whole numbers, decoded one at a time. DuckDB puts 12 million
 * values into one page, and the library's arrays of them take 100 MB each.
 */
export class Runs {
  readonly #bytes: Uint8Array;
  readonly #width: number;
  #at = 0;
  #left = 0;
  /** Or -1 in a bit-packed run. */
  #repeated = 0;
  #bits = 0;
  #bitCount = 0;

  /** `width` is in bits. Where it is 0, every number is 0 and takes no room. */
  constructor(bytes: Uint8Array, width: number) {
    if (width > 24) throw new Error("a dictionary has more than 16 million values");
    this.#bytes = bytes;
    this.#width = width;
  }

  next(): number {
    const width = this.#width;
    if (width === 0) return 0;
    while (this.#left === 0) this.#beginRun();
    this.#left--;
    if (this.#repeated >= 0) return this.#repeated;
    for (; this.#bitCount < width; this.#bitCount += 8) this.#bits |= this.#byte() << this.#bitCount;
    const value = this.#bits & ((1 << width) - 1);
    this.#bits >>>= width;
    this.#bitCount -= width;
    return value;
  }

  #beginRun(): void {
    let header = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) header += ((byte = this.#byte()) & 127) * scale;
    const isPacked = header % 2 === 1;
    this.#left = isPacked ? 4 * (header - 1) : header / 2;
    this.#repeated = isPacked ? -1 : 0;
    if (!isPacked) for (let bit = 0; bit < this.#width; bit += 8) this.#repeated |= this.#byte() << bit;
  }

  #byte(): number {
    if (this.#at >= this.#bytes.length) throw new Error("a page ends before its values do");
    return this.#bytes[this.#at++];
  }
}
