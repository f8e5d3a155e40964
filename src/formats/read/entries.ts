import type { Entry, EntryStream } from "../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../model/limits.js";
import { unpacked } from "./bytes.js";
import { formatOfName, type InputFormat, isParquet, isWorkbook, PARQUET_MARK_BYTES, sniffText } from "./detect.js";
import { asUtf8 } from "./encoding.js";
import { labelOf, openInput } from "./inputs.js";
import { splitJson } from "./json/split.js";
import type { TableSource } from "./table/header.js";

/** What a user says about how to read their files. It is plain JSON, so it can be stored with a batch. */
export interface ReadingOptions {
  /** The encoding of text that has no byte-order mark. */
  charset?: string;
  /** For a field, the title of the table's column that holds it. With "", no column does. */
  columns?: Record<string, string>;
}

export interface Source extends ReadingOptions {
  /** Named in errors. Its extension is a hint at the format. */
  file?: string;
  /** A hint: clear content overrules it. */
  format?: InputFormat;
  /** Told once of each column, row or sheet that was ignored or skipped. */
  onNotice?: (message: string) => void;
}

/** Where the bytes come from, for a format that is not read from front to back. */
interface Origin extends Pick<InputsOptions, "onBytes"> {
  path?: string;
}

/** Reads instances in any format. A bad instance is an entry; input that may be incomplete throws. */
export async function* readEntries(source: AsyncIterable<Uint8Array>, options: Source & Origin = {}): EntryStream {
  const { file, format = formatOfName(file), charset, columns, onNotice } = options;
  const table = { file, columns, onNotice };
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

async function* instancesOrRecords(values: EntryStream, table: TableSource): EntryStream {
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

export interface InputsOptions extends Omit<Source, "file"> {
  /** Told how many more bytes of the files were read. */
  onBytes?: (count: number) => void;
}

/** Reads the files that `resolveInputs` returned, one after another. */
export async function* readInputs(files: string[], { onBytes, ...source }: InputsOptions = {}): EntryStream {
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
