import type { EntryStream } from "../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../model/limits.js";
import { unpacked } from "./bytes.js";
import { formatOfName, type InputFormat, isWorkbook, sniffText } from "./detect.js";
import { asUtf8 } from "./encoding.js";
import { labelOf, openInput } from "./inputs.js";
import { splitJson } from "./json/split.js";

/** What a user says about how to read their files. It is plain JSON, so it can be stored with a batch. */
export interface ReadingOptions {
  /** The encoding of text that has no byte-order mark. */
  charset?: string;
  /** For a field, the title of the table's column that holds it. */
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

/** Reads instances in any format. A bad instance is an entry; input that may be incomplete throws. */
export async function* readEntries(source: AsyncIterable<Uint8Array>, options: Source = {}): EntryStream {
  const { file, format = formatOfName(file), charset } = options;
  const bytes = await unpacked(source, file);
  try {
    if (await isWorkbook(bytes, file)) {
      const { readWorkbook } = await import("./workbook/read-workbook.js");
      return yield* readWorkbook(bytes, file);
    }
    const text = await asUtf8(bytes, charset, file);
    if ((await sniffText(text, format, file)) === "table") {
      const { readCsv } = await import("./table/read-csv.js");
      yield* readCsv(text, file);
    } else {
      yield* splitJson(text, { file, lines: format === "jsonl", maxBytes: MAX_INSTANCE_BYTES });
    }
  } finally {
    await bytes.close();
  }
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
  for (const file of files) yield* readEntries(counted(file), { ...source, file: labelOf(file) });
}
