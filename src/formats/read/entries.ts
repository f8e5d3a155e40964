import type { Entry, EntryStream } from "../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../model/instance.js";
import { unpacked } from "./bytes.js";
import type { FileGroup, Part } from "./dataset/parts.js";
import { asUtf8, formatOfName, isParquet, isWorkbook, PARQUET_MARK_BYTES, sniffText } from "./detect.js";
import { labelOf, openInput } from "./inputs.js";
import { splitJson } from "./json/split.js";
import type { InputsOptions, Source } from "./source.js";
import type { TableReading } from "./table/assemble.js";

/** `path` and `onBytes` serve a format that is not read from front to back. */
type EntriesOptions = Source & InputsOptions & TableReading & { path?: string };

/** Reads instances in any format. A bad instance is an entry; input that may be incomplete throws. */
export async function* readEntries(source: AsyncIterable<Uint8Array>, options: EntriesOptions = {}): EntryStream {
  const {
    file,
    format = formatOfName(file),
    charset,
    columns,
    onNotice,
    sink,
    supplied,
    onTable,
    mayBeEmpty,
  } = options;
  const table = { file, columns, onNotice, sink, supplied, onTable, mayBeEmpty };
  const bytes = await unpacked(source, file);
  try {
    if (mayBeEmpty && (await bytes.peek(1)).length === 0) return;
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
  async function* counted(file: string): AsyncIterable<Uint8Array> {
    for await (const bytes of openInput(file)) {
      onBytes?.(bytes.length);
      yield bytes;
    }
  }
  const open =
    ({ path, label }: { path: string; label: string }) =>
    (options: TableReading): EntryStream =>
      readEntries(counted(path), { ...source, ...(path !== "-" && { path, onBytes }), ...options, file: label });
  const groups = inputs.map((input) => {
    const { files, isJoined } = typeof input === "string" ? { files: [{ path: input }], isJoined: false } : input;
    return { files: files.map((file) => ({ ...file, label: labelOf(file.path) })), isJoined };
  });
  const [file]: (Part & { path: string; label: string })[] = groups[0]?.files ?? [];
  // One plain file is spared the loading of the tables' readers.
  if (groups.length === 1 && !groups[0].isJoined && !(file.fields ?? file.keys ?? file.isPart))
    return yield* open(file)({});
  const { readGroups } = await import("./dataset/part-reader.js");
  yield* readGroups(groups, open, source);
}
