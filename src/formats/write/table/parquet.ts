import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import type { Value } from "../csv-cell.js";
import type { Column, ColumnType, Rows } from "./table.js";

/** A row group is held until it is full. Only the rows decide when that is, so the same rows give the same bytes. */
const GROUP_ROWS = 32_768;
const GROUP_CHARACTERS = 8 * 2 ** 20;

const ELEMENTS: Record<ColumnType, Omit<SchemaElement, "name">> = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  number: { type: "DOUBLE" },
  integer: { type: "INT64" },
  boolean: { type: "BOOLEAN" },
};

function stored(value: Value, type: ColumnType): Value | bigint | null {
  if (value === undefined) return null;
  return type === "text" ? String(value) : type === "integer" ? BigInt(value) : value;
}

/** Every column may hold nulls and has its type whatever the rows hold, so all parts of a batch have one schema. */
export async function* encodeParquet(columns: Column[], rows: Rows): AsyncGenerator<Uint8Array, void> {
  const bytes = new ByteWriter();
  const schema: SchemaElement[] = [
    { name: "root", num_children: columns.length },
    ...columns.map(({ name, type }) => ({ name, repetition_type: "OPTIONAL" as const, ...ELEMENTS[type] })),
  ];
  const file = new ParquetWriter({ writer: bytes, schema });
  const held = columns.map((): unknown[] => []);
  let characters = 0;

  const taken = (): Uint8Array => {
    const written = new Uint8Array(bytes.getBuffer());
    bytes.index = 0;
    return written;
  };
  const writeGroup = async (): Promise<void> => {
    const columnData = columns.map(({ name }, at) => ({ name, data: held[at].splice(0) }));
    characters = 0;
    await file.write({ columnData, rowGroupSize: GROUP_ROWS });
  };

  for await (const group of rows) {
    for (const row of group) {
      for (let at = 0; at < row.length; at++) {
        const value = stored(row[at], columns[at].type);
        if (typeof value === "string") characters += value.length;
        held[at].push(value);
      }
      if (held[0].length < GROUP_ROWS && characters < GROUP_CHARACTERS) continue;
      await writeGroup();
      yield taken();
    }
  }
  await writeGroup();
  await file.finish();
  yield taken();
}
