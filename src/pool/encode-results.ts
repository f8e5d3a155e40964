import { resultColumns, resultRows } from "../formats/write/columns.js";
import { isPlainText, type Layout, renderHeader } from "../formats/write/render.js";
import { encodeTable, type Rows } from "../formats/write/table/table.js";
import type { Result } from "../model/result.js";
import { type ResultBlock, unpackResults } from "../shared/codec/result-blocks.js";
import { renderBlock } from "./render-block.js";

/** One whole file, made in the calling thread. Its bytes depend only on the results and the layout. */
export async function* encodeResults(blocks: AsyncIterable<ResultBlock>, layout: Layout): AsyncIterable<Uint8Array> {
  if (!isPlainText(layout)) return yield* encodeAsTable(unpacked(blocks), layout);
  const header = renderHeader(layout);
  if (header !== "") yield Buffer.from(header);
  for await (const block of blocks) yield renderBlock({ block, layout }).text;
}

async function* unpacked(blocks: AsyncIterable<ResultBlock>): AsyncIterable<Iterable<Result>> {
  for await (const block of blocks) yield unpackResults(block);
}

/** For a layout that is not plain text. */
export function encodeAsTable(
  groups: AsyncIterable<Iterable<Result>>,
  { format, jobs, varied, locale, timing }: Layout,
  onNotice?: (message: string) => void,
): AsyncIterable<Uint8Array> {
  if (format === "jsonl") throw new Error("JSON Lines is not a table");
  async function* rows(): Rows {
    for await (const results of groups) yield resultRows(results, jobs, varied, timing);
  }
  return encodeTable(resultColumns(jobs, varied, timing), rows(), { format, locale, onNotice });
}
