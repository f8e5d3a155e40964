import { ByteWriter } from "hyparquet-writer";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { ColumnChunk, elementOf, type RowGroup } from "./parquet-column.js";
import type { Column, Rows } from "./table.js";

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
