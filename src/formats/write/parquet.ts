// Values go straight into their page. Handing arrays to the library's own writer cost 20 µs a row, and 110 MB.
import { crc32 } from "node:zlib";
import { ByteWriter, type SchemaElement } from "hyparquet-writer";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { GrowingBytes } from "./growing-bytes.js";
import type { Column, ColumnType, Rows, Value } from "./table.js";

type RowGroup = Parameters<typeof writeMetadata>[1]["row_groups"][number];
type ChunkMetadata = NonNullable<RowGroup["columns"][number]["meta_data"]>;

const ELEMENTS = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  number: { type: "DOUBLE" },
  integer: { type: "INT64" },
  boolean: { type: "BOOLEAN" },
} satisfies Record<ColumnType, Omit<SchemaElement, "name">>;

/** Up to here, a loop copies ASCII sooner than a call to Node does. */
const SHORT_TEXT = 32;

/** Every column may hold nulls, and has its type whatever the rows hold, so all parts of a batch have one schema. */
function elementOf({ name, type }: Column): SchemaElement {
  return { name, repetition_type: "OPTIONAL", ...ELEMENTS[type] };
}

/** One column of a row group, as a single page in the plain encoding, which every reader knows. */
class ColumnChunk extends GrowingBytes {
  readonly #column: Column;
  /** A bit for each row, set unless it is null. */
  readonly #present: Uint8Array;
  #rows = 0;
  #values = 0;
  #least = Infinity;
  #most = -Infinity;

  constructor(column: Column, maxRows: number) {
    super(1024);
    this.#column = column;
    this.#present = new Uint8Array(Math.ceil(maxRows / 8));
  }

  /** Gives the bytes that the value took. */
  add(value: Value): number {
    const [row, before] = [this.#rows++, this.at];
    if (value === undefined) return 0;
    this.#present[row >> 3] |= 1 << (row & 7);
    const { type } = this.#column;
    if (type === "text") this.#text(String(value));
    else if (type === "boolean") this.#bit(Number(value));
    else this.#number(value as number, type === "integer");
    this.#values++;
    return this.at - before;
  }

  /** The chunk, for this place in the file, and its entry in the footer. */
  encode(offset: number): { bytes: Uint8Array; metadata: ChunkMetadata } {
    const levels = new ByteWriter();
    const levelBytes = Math.ceil(this.#rows / 8);
    // The header of one bit-packed run.
    levels.appendVarInt(2 * levelBytes + 1);
    levels.appendBytes(this.#present.subarray(0, levelBytes));
    const page = Buffer.concat([Buffer.alloc(4), levels.getBytes(), this.finish()]);
    page.writeUInt32LE(levels.offset);

    const packed = snappyCompress(page);
    const header = new ByteWriter();
    writePageHeader(header, {
      type: "DATA_PAGE",
      uncompressed_page_size: page.length,
      compressed_page_size: packed.length,
      crc: crc32(packed) | 0,
      data_page_header: {
        num_values: this.#rows,
        encoding: "PLAIN",
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });
    const metadata: ChunkMetadata = {
      type: ELEMENTS[this.#column.type].type,
      encodings: ["PLAIN", "RLE"],
      path_in_schema: [this.#column.name],
      codec: "SNAPPY",
      num_values: BigInt(this.#rows),
      total_uncompressed_size: BigInt(header.offset + page.length),
      total_compressed_size: BigInt(header.offset + packed.length),
      data_page_offset: BigInt(offset),
      statistics: { null_count: BigInt(this.#rows - this.#values), ...this.#range() },
    };
    return { bytes: Buffer.concat([header.getBytes(), packed]), metadata };
  }

  /** By which a query can pass over a row group. The format wants a range that ends at zero to hold both zeros. */
  #range(): ChunkMetadata["statistics"] {
    if (this.#least > this.#most) return undefined;
    if (this.#column.type === "integer") return { min_value: BigInt(this.#least), max_value: BigInt(this.#most) };
    return { min_value: this.#least || -0, max_value: this.#most || 0 };
  }

  #number(value: number, isInteger: boolean): void {
    this.reserve(8);
    if (isInteger) {
      this.view.setUint32(this.at, value, true);
      this.view.setInt32(this.at + 4, Math.floor(value / 2 ** 32), true);
    } else this.view.setFloat64(this.at, value, true);
    this.at += 8;
    if (value < this.#least) this.#least = value;
    if (value > this.#most) this.#most = value;
  }

  #bit(bit: number): void {
    this.reserve(1);
    if (this.#values % 8 === 0) this.bytes[this.at++] = 0;
    this.bytes[this.at - 1] |= bit << (this.#values % 8);
  }

  #text(text: string): void {
    this.reserve(4 + 3 * text.length);
    const { bytes } = this;
    const start = this.at + 4;
    let length = 0;
    if (text.length <= SHORT_TEXT) {
      for (; length < text.length && text.charCodeAt(length) < 128; length++)
        bytes[start + length] = text.charCodeAt(length);
    }
    if (length < text.length) length = bytes.write(text, start);
    this.view.setUint32(this.at, length, true);
    this.at = start + length;
  }
}

/** A row group is held until it is full. Only the rows decide when that is, so the same rows give the same bytes. */
const GROUP_ROWS = 65_536;
const GROUP_BYTES = 16 * 2 ** 20;

const MARK = "PAR1";

function footerOf(columns: Column[], groups: RowGroup[]): Uint8Array {
  const footer = new ByteWriter();
  writeMetadata(footer, {
    version: 1,
    created_by: "slackq",
    schema: [{ name: "schema", num_children: columns.length }, ...columns.map(elementOf)],
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    metadata_length: 0,
  });
  footer.appendBytes(Buffer.from(MARK));
  return footer.getBytes();
}

export async function* encodeParquet(columns: Column[], rows: Rows): AsyncGenerator<Uint8Array, void> {
  const groups: RowGroup[] = [];
  const newChunks = (): ColumnChunk[] => columns.map((column) => new ColumnChunk(column, GROUP_ROWS));
  let chunks = newChunks();
  let [heldRows, heldBytes, offset] = [0, 0, 0];

  /** A column at a time, so that a server's other requests get their turn. */
  function* flush(): Generator<Uint8Array> {
    if (offset === 0) yield Buffer.from(MARK);
    offset ||= MARK.length;
    if (heldRows === 0) return;
    const group: RowGroup = { columns: [], total_byte_size: 0n, num_rows: BigInt(heldRows) };
    for (const chunk of chunks) {
      const { bytes, metadata } = chunk.encode(offset);
      group.columns.push({ file_offset: 0n, meta_data: metadata });
      group.total_byte_size += metadata.total_uncompressed_size;
      offset += bytes.length;
      yield bytes;
    }
    groups.push(group);
    [chunks, heldRows, heldBytes] = [newChunks(), 0, 0];
  }

  for await (const group of rows) {
    for (const row of group) {
      for (let at = 0; at < row.length; at++) heldBytes += chunks[at].add(row[at]);
      if (++heldRows === GROUP_ROWS || heldBytes >= GROUP_BYTES) yield* flush();
    }
  }
  yield* flush();
  yield footerOf(columns, groups);
}
