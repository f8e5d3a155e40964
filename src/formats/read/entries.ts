import type { Entry, EntryStream } from "../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../model/instance.js";
import { unpacked } from "./bytes.js";
import type { FileGroup } from "./dataset/parts.js";
import { asUtf8, formatOfName, isParquet, isWorkbook, PARQUET_MARK_BYTES, sniffText } from "./detect.js";
import { labelOf, openInput } from "./inputs.js";
import { splitJson } from "./json/split.js";
import type { InputsOptions, Source } from "./source.js";
import type { TableReading } from "./table/assemble.js";

/** `path` and `onBytes` serve a format that is not read from front to back. */
type EntriesOptions = Source & InputsOptions & Pick<TableReading, "sink" | "supplied" | "onTable"> & { path?: string };

/** Reads instances in any format. A bad instance is an entry; input that may be incomplete throws. */
export async function* readEntries(source: AsyncIterable<Uint8Array>, options: EntriesOptions = {}): EntryStream {
  const { file, format = formatOfName(file), charset, columns, onNotice, sink, supplied, onTable } = options;
  const table = { file, columns, onNotice, sink, supplied, onTable };
  const bytes = await unpacked(source, file);
  try {
    if (await isWorkbook(bytes, file)) {
      const { readWorkbook } = await import("./workbook/read-workbook.js");
      return yield* readWorkbook(bytes, table);
    }
    if (isParquet(await bytes.peek(PARQUET_MARK_BYTES))) {
      const { withRandomAccess } = await import("./parquet/random-access.js");
      const { readParquet } = await import("./parquet/read-parquet.js");
      return yield* withRandomAccess(bytes, options, (access) => readParquet(access, options));
    }
    const text = await asUtf8(bytes, charset, file);
    if ((await sniffText(text, format, file)) === "table") {
      const { readCsv } = await import("./table/read-csv.js");
      yield* readCsv(text, table);
    } else {
      yield* instancesOrRecords(
        splitJson(text, { file, lines: format === "jsonl", maxBytes: MAX_INSTANCE_BYTES }),
        table,
      );
    }
  } finally {
    await bytes.close();
  }
}

/** Whether a file that starts with this JSON value may be a table, whose rows only make sense together. */
export function mayBeRecord({ text }: Entry): boolean {
  return !text.includes('"agents"');
}

async function* instancesOrRecords(values: EntryStream, table: TableReading): EntryStream {
  const rest = values[Symbol.asyncIterator]();
  const first = await rest.next();
  if (first.done) return;
  if (mayBeRecord(first.value[0])) {
    const { readRecords } = await import("./table/read-records.js");
    return yield* readRecords(first.value, rest, table);
  }
  yield first.value;
  yield* values;
}

/** Reads the groups that `listInputs` returned, or single files, one after another. */
export async function* readInputs(
  inputs: (string | FileGroup<{ path: string }>)[],
  { onBytes, ...source }: InputsOptions = {},
): EntryStream {
  const files = inputs.flatMap((input) => (typeof input === "string" ? input : input.files.map(({ path }) => path)));
  async function* counted(file: string): AsyncIterable<Uint8Array> {
    for await (const bytes of openInput(file)) {
      onBytes?.(bytes.length);
      yield bytes;
    }
  }
  for (const file of files) {
    const origin = file === "-" ? {} : { path: file, onBytes };
    yield* readEntries(counted(file), { ...source, ...origin, file: labelOf(file) });
  }
}
