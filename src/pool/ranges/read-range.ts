import { closeSync, openSync, readSync } from "node:fs";
import { mayBeRecord } from "../../formats/read/entries.js";
import { RangeSplitter } from "../../formats/read/json/line-ranges.js";
import type { Piece } from "../../formats/read/json/splitter.js";
import { adjustEntries } from "../../formats/read/vary.js";
import type { Entry, Overrides } from "../../model/entry.js";
import { mentionsInterleave } from "../../shared/codec/work.js";
import type { TextTask } from "../solve-chunk.js";
import type { FileRange } from "./cut-file.js";

export interface RangeTask extends TextTask {
  range: FileRange;
  overrides: Overrides;
}

/**
 * The entries that reading the whole file gives for this range. Undefined if they are not as the cutting guessed, or
 * if they ask for interleaving, whose searches must be spread more finely.
 */
export async function readRange(
  { path, isFirst, start, end, line, lineFeeds, instances }: FileRange,
  overrides: Overrides,
  bufferFor: (length: number) => Buffer = (length) => Buffer.allocUnsafeSlow(length),
): Promise<Entry[] | undefined> {
  if (end === Infinity) return undefined;
  const splitter = new RangeSplitter({ file: path, isFirst, start, end });
  // One byte more shows the next range's brace.
  const length = end + 1 - splitter.readFrom;
  const bytes = readInto(bufferFor(length), path, splitter.readFrom);
  if (!bytes || (overrides.interleave !== false && mentionsInterleave(bytes))) return undefined;

  async function* pieces(): AsyncIterable<Piece> {
    yield { bytes: bytes!, isWhole: bytes!.length < length };
  }
  const groups: Entry[][] = [];
  for await (const group of adjustEntries(splitter.split(pieces()), overrides, [])) groups.push(group);
  const entries = ([] as Entry[]).concat(...groups);
  const { marks, ending } = splitter;
  if (typeof ending !== "object" || marks[0]?.offset !== start || ending.offset !== end) return undefined;
  if (ending.lines !== lineFeeds || entries.length !== instances || (isFirst && mayBeRecord(entries[0])))
    return undefined;
  for (const entry of entries) entry.line! += line - 1;
  return entries;
}

/** As much as the file has. Undefined if it cannot be read. */
function readInto(buffer: Buffer, path: string, position: number): Buffer | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    let length = 0;
    for (let count; (count = readSync(file, buffer, length, buffer.length - length, position + length)) > 0;)
      length += count;
    return buffer.subarray(0, length);
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
