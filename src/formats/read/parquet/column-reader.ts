import { isAscii } from "node:buffer";
import { crc32 } from "node:zlib";
import type { CompressionCodec, Encoding, SchemaElement } from "hyparquet";
import { compressors, decompressZstd } from "hyparquet-compressors";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import type { ColumnDecoder, DataPageHeader, PageHeader } from "hyparquet/src/types.js";
import { type ParquetValue, valuesOf } from "./values.js";

/** DuckDB ends a page at 100 MB, or with the row that passes that. */
const MAX_PAGE_BYTES = 512 * 2 ** 20;
/** Any one slice of a page's text may keep all of it in memory. */
const MOST_SLICED_BYTES = 4 * 2 ** 20;

const DECOMPRESSORS = {
  ...compressors,
  // The plain one, since WebAssembly would keep the memory of the largest page for good.
  SNAPPY: undefined,
  ZSTD: (bytes: Uint8Array, length: number): Uint8Array => decompressZstd(bytes, new Uint8Array(length)),
};

/** A column of the schema that holds values. Its levels count the optional and repeated fields on its path. */
export interface ColumnSchema {
  element: SchemaElement;
  definition: number;
  repetition: number;
}

const widthOf = (level: number): number => 32 - Math.clz32(level);

/** Walks through one column of a row group, with one page unpacked at a time. */
export class ColumnReader {
  /** The current entry's definition level: how much of its path is present, and -1 past the end. */
  definition = -1;
  /** The current entry's repetition level: the depth of the list that it continues, and 0 if it begins a row. */
  repetition = 0;
  readonly #type: ColumnSchema;
  readonly #codec: CompressionCodec;
  #rest: Buffer;
  #entriesLeft = 0;
  #definitions!: RleDecoder;
  #repetitions!: RleDecoder;
  #dictionary: ArrayLike<ParquetValue> = [];
  #converted: unknown[] | undefined;
  #values: ArrayLike<ParquetValue> = [];
  /** Indexes into `#values`, if they are the dictionary's. */
  #indexes: RleDecoder | undefined;
  #taken = 0;

  constructor(type: ColumnSchema, codec: CompressionCodec, chunk: Buffer) {
    [this.#type, this.#codec, this.#rest] = [type, codec, chunk];
    this.#advance();
  }

  /** The value of the current entry, which must have one. */
  take(): ParquetValue {
    const value = this.#values[this.#indexes ? this.#indexes.next() : this.#taken++];
    if (value === undefined || this.definition !== this.#type.definition) throw this.#mismatch();
    this.#advance();
    return value;
  }

  /**
   * For a column outside any list: puts its next entries at `place` in the rows, and leaves the nulls' places alone.
   * A dictionary's values are converted once, so that equal cells are one object and compare at once.
   */
  fill<Cell>(rows: Cell[][], place: number, convert: (value: ParquetValue) => Cell): void {
    for (let row = 0; row < rows.length;) {
      const indexes = this.#indexes;
      if (this.definition !== this.#type.definition) {
        this.skip();
        row++;
        continue;
      }
      const more = this.#definitions.skipRepeats(Math.min(this.#entriesLeft, rows.length - row - 1));
      this.#entriesLeft -= more;
      const end = row + more + 1;
      if (indexes) {
        const converted = (this.#converted ??= boxed(this.#dictionary, convert)) as Cell[];
        while (row < end) {
          const index = indexes.next();
          if (index >= converted.length) throw this.#mismatch();
          const cell = (rows[row++][place] = converted[index]);
          for (let left = indexes.skipRepeats(end - row); left > 0; left--) rows[row++][place] = cell;
        }
      } else {
        const values = this.#values;
        if (this.#taken + more >= values.length) throw this.#mismatch();
        while (row < end) rows[row++][place] = convert(values[this.#taken++]);
      }
      this.#advance();
    }
  }

  /** Passes an entry that stands for a null or an empty list. */
  skip(): void {
    if (this.definition < 0 || this.definition >= this.#type.definition) throw this.#mismatch();
    this.#advance();
  }

  #mismatch(): Error {
    return new Error(`the column ${this.#type.element.name} does not fit its rows`);
  }

  #advance(): void {
    while (this.#entriesLeft === 0 && this.#rest.length > 0) this.#readPage();
    if (this.#entriesLeft === 0) {
      this.definition = -1;
      this.repetition = 0;
      return;
    }
    this.#entriesLeft--;
    this.definition = this.#definitions.next();
    this.repetition = this.#repetitions.next();
  }

  #readPage(): void {
    const rest = this.#rest;
    const reader = { view: new DataView(rest.buffer, rest.byteOffset, rest.length), offset: 0 };
    const header = parquetHeader(reader);
    const stored = rest.subarray(reader.offset, reader.offset + header.compressed_page_size);
    if (stored.length !== header.compressed_page_size) throw new Error("a page passes the end of its column");
    if (header.crc !== undefined && crc32(stored) !== header.crc >>> 0) throw new Error("a page fails its checksum");
    this.#rest = rest.subarray(reader.offset + stored.length);
    const { dictionary_page_header: dictionary, data_page_header: first, data_page_header_v2: second } = header;
    if (dictionary) {
      this.#dictionary = this.#decode(this.#unpack(stored, header), "PLAIN", dictionary.num_values);
      this.#converted = undefined;
    } else if (first) {
      let page = this.#unpack(stored, header);
      const [repetitions, definitions] = [this.#type.repetition, this.#type.definition].map((level) => {
        const end = level === 0 ? 0 : 4 + page.readUInt32LE(0);
        const levels = page.subarray(4, end);
        page = page.subarray(end);
        return levels;
      });
      this.#beginPage(first, repetitions, definitions, page);
    } else if (second) {
      const middle = second.repetition_levels_byte_length;
      const end = middle + second.definition_levels_byte_length;
      const isPacked = second.is_compressed !== false && header.uncompressed_page_size > end;
      const values = isPacked ? this.#unpack(stored, header, end) : stored.subarray(end);
      this.#beginPage(second, stored.subarray(0, middle), stored.subarray(middle, end), values);
    }
  }

  #unpack(stored: Buffer, { uncompressed_page_size: size }: PageHeader, from = 0): Buffer {
    if (size > MAX_PAGE_BYTES) throw new Error(`a page has more than ${MAX_PAGE_BYTES / 2 ** 20} MB`);
    const page = decompressPage(stored.subarray(from), size - from, this.#codec, DECOMPRESSORS);
    return Buffer.from(page.buffer, page.byteOffset, page.length);
  }

  #beginPage(
    { encoding, num_values: entries }: Pick<DataPageHeader, "encoding" | "num_values">,
    repetitions: Buffer,
    definitions: Buffer,
    values: Buffer,
  ): void {
    const { definition, repetition } = this.#type;
    if (!(entries >= 0 && entries <= MAX_PAGE_BYTES / 8)) throw new Error(`a page claims ${entries} values`);
    this.#entriesLeft = entries;
    this.#repetitions = new RleDecoder(repetitions, widthOf(repetition));
    this.#definitions = new RleDecoder(definitions, widthOf(definition));
    this.#indexes = encoding.endsWith("DICTIONARY") ? new RleDecoder(values.subarray(1), values[0]) : undefined;
    this.#values = this.#dictionary;
    if (this.#indexes) return;
    const levels = new RleDecoder(definitions, widthOf(definition));
    let present = 0;
    for (let left = entries; left > 0;) {
      const level = levels.next();
      const count = 1 + levels.skipRepeats(left - 1);
      if (level === definition) present += count;
      left -= count;
    }
    this.#values = this.#decode(values, encoding, present);
    this.#taken = 0;
  }

  /** With no path, the library expects no levels before the values. */
  #decode(bytes: Buffer, encoding: Encoding, count: number): ArrayLike<ParquetValue> {
    if (count === 0) return [];
    const { element } = this.#type;
    const isText = element.converted_type === "UTF8" || element.logical_type?.type === "STRING";
    if (isText && element.type === "BYTE_ARRAY" && encoding === "PLAIN") return plainTexts(bytes, count);
    const decoder = { type: element.type, element, schemaPath: [] } as unknown as ColumnDecoder;
    // The library would read on past the end of a part of a buffer.
    const own = bytes.length === bytes.buffer.byteLength - bytes.byteOffset ? bytes : new Uint8Array(bytes);
    return valuesOf(readDataPage(own, { encoding, num_values: count } as DataPageHeader, decoder).dataPage, element);
  }
}

/** An array of numbers alone would hold them bare, and make a new object of one each time that it is read. */
function boxed<Cell>(values: ArrayLike<ParquetValue>, convert: (value: ParquetValue) => Cell): unknown[] {
  const cells = Array<unknown>(values.length).fill(undefined);
  for (let at = 0; at < values.length; at++) cells[at] = convert(values[at]);
  return cells;
}

/** Each text follows its length. The library would first make an array of each one's bytes. */
function plainTexts(bytes: Buffer, count: number): string[] {
  const texts: string[] = [];
  // A slice of it costs a tenth of decoding a text alone.
  const ascii = bytes.length <= MOST_SLICED_BYTES && isAscii(bytes) ? bytes.toString("latin1") : undefined;
  for (let at = 0; texts.length < count;) {
    const end = at + 4 + bytes.readUInt32LE(at);
    if (end > bytes.length) throw new Error("a page ends before its values do");
    const text = ascii?.slice(at + 4, end) ?? bytes.toString("utf8", at + 4, end);
    // As the library's decoder does, drop a byte order mark.
    texts.push(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
    at = end;
  }
  return texts;
}

/**
 * Parquet's mix of repeated and bit-packed runs of small whole numbers, decoded one at a time. DuckDB puts 12 million
 * values into one page, and the library's arrays of them take 100 MB each.
 */
class RleDecoder {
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
    if (width > 32) throw new Error(`a page claims indexes of ${width} bits`);
    this.#bytes = bytes;
    this.#width = width;
  }

  next(): number {
    const width = this.#width;
    if (width === 0) return 0;
    while (this.#left === 0) this.#beginRun();
    this.#left--;
    if (this.#repeated >= 0) return this.#repeated;
    if (width > 24) return this.#nextWide();
    for (; this.#bitCount < width; this.#bitCount += 8) this.#bits |= this.#byte() << this.#bitCount;
    const value = this.#bits & ((1 << width) - 1);
    this.#bits >>>= width;
    this.#bitCount -= width;
    return value;
  }

  /** Passes up to `most` numbers that are known to repeat the last, and returns how many. */
  skipRepeats(most: number): number {
    if (this.#width === 0) return most;
    const count = this.#repeated < 0 ? 0 : Math.min(most, this.#left);
    this.#left -= count;
    return count;
  }

  /** fastparquet writes indexes of 32 bits, for which the bit operators have no room. */
  #nextWide(): number {
    for (; this.#bitCount < this.#width; this.#bitCount += 8) this.#bits += this.#byte() * 2 ** this.#bitCount;
    const value = this.#bits % 2 ** this.#width;
    this.#bits = Math.floor(this.#bits / 2 ** this.#width);
    this.#bitCount -= this.#width;
    return value;
  }

  #beginRun(): void {
    let header = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) header += ((byte = this.#byte()) & 127) * scale;
    const isPacked = header % 2 === 1;
    this.#left = isPacked ? 4 * (header - 1) : header / 2;
    this.#repeated = isPacked ? -1 : 0;
    if (!isPacked) for (let bit = 0; bit < this.#width; bit += 8) this.#repeated += this.#byte() * 2 ** bit;
  }

  #byte(): number {
    if (this.#at >= this.#bytes.length) throw new Error("a page ends before its values do");
    return this.#bytes[this.#at++];
  }
}
