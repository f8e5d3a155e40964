import { constants } from "node:buffer";
import type { ResultError } from "../../model/result.js";
import { type Bytes, unpacked, unreadable } from "./bytes.js";
import { formatOfName, isWorkbook, sniffText } from "./detect.js";
import { asUtf8 } from "./encoding.js";
import { parseJson } from "./json/parse.js";
import { splitJson } from "./json/split.js";
import { locate } from "./parse-entry.js";

export type ReadResult = { value: unknown; line?: number } | { error: ResultError };

/** Reads a file of results, ours or another tool's. The values are not validated. A table needs `readTable`. */
export async function* readResults(
  source: AsyncIterable<Uint8Array>,
  file?: string,
  readTable?: (bytes: Bytes, file: string | undefined) => AsyncIterable<ReadResult>,
): AsyncIterable<ReadResult> {
  const bytes = await unpacked(source, file);
  try {
    if (await isWorkbook(bytes, file)) throw unreadable(file, "it is a workbook. Results are read from JSON Lines");
    const format = formatOfName(file);
    const text = await asUtf8(bytes, undefined, file);
    if ((await sniffText(text, format, file)) === "table") {
      if (readTable) return yield* readTable(text, file);
      throw unreadable(file, "it is not JSON. Write the results with --format jsonl");
    }
    const maxBytes = constants.MAX_STRING_LENGTH;
    for await (const entries of splitJson(text, { file, lines: format === "jsonl", maxBytes })) {
      for (const entry of entries) {
        const parsed = entry.error ? { error: entry.error } : parseJson(entry);
        yield "error" in parsed ? { error: locate(parsed.error, entry) } : { value: parsed.value, line: entry.line };
      }
    }
  } finally {
    await bytes.close();
  }
}
