import { constants } from "node:buffer";
import type { Entry } from "../../model/entry.js";
import { unpacked, unreadable } from "./bytes.js";
import { asUtf8, formatOfName, isParquet, isWorkbook, PARQUET_MARK_BYTES, sniffText } from "./detect.js";
import { parseJson } from "./json/parse.js";
import { splitJson } from "./json/split.js";
import { locate } from "../../model/faults.js";
import type { ReadResult } from "./result-table/claimed.js";

export interface ResultSource {
  /** Whether CSV, xlsx and Parquet are read too. They give only what `verify` needs of a result. */
  tables?: boolean;
  /** Where the bytes come from, if that is a file. */
  path?: string;
}

/** Reads a file of results, ours or another tool's. The values are not validated. */
export async function* readResults(...source: Parameters<typeof splitResults>): AsyncIterable<ReadResult> {
  for await (const result of splitResults(...source)) yield parseResult(result);
}

export function parseResult(result: ReadResult | Entry): ReadResult {
  if (!("text" in result)) return result;
  const parsed = result.error ? { error: result.error } : parseJson(result);
  return "error" in parsed ? { error: locate(parsed.error, result) } : { value: parsed.value, line: result.line };
}

/** As `readResults`, but JSON stays text, for other threads to parse. */
export async function* splitResults(
  source: AsyncIterable<Uint8Array>,
  file?: string,
  { tables, path }: ResultSource = {},
): AsyncIterable<ReadResult | Entry> {
  const tableReaders = async (): Promise<typeof import("./result-table/formats.js")> => {
    if (tables) return import("./result-table/formats.js");
    throw unreadable(file, "it is not JSON. Write the results with --format jsonl");
  };
  const bytes = await unpacked(source, file);
  try {
    if (await isWorkbook(bytes, file)) return yield* (await tableReaders()).resultsInWorkbook(bytes, file);
    if (isParquet(await bytes.peek(PARQUET_MARK_BYTES))) {
      return yield* (await tableReaders()).resultsInParquet(bytes, file, path);
    }
    const format = formatOfName(file);
    const text = await asUtf8(bytes, undefined, file);
    if ((await sniffText(text, format, file)) === "table")
      return yield* (await tableReaders()).resultsInCsv(text, file);
    const maxBytes = constants.MAX_STRING_LENGTH;
    for await (const entries of splitJson(text, { file, lines: format === "jsonl", maxBytes })) yield* entries;
  } finally {
    await bytes.close();
  }
}
