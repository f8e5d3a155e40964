// Lets the threads of `solve` read a large JSON Lines file by themselves, while the main thread only counts its lines.
// That cuts the main thread's share of the CPU time from 11% to 4% at 10 + 10 jobs, and from 29% to 12% at 100 + 100,
// so it can feed some two and a half times as many cores.
import { closeSync, openSync, readSync } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { mayBeRecord } from "../formats/read/detect.js";
import { RangeSplitter, startOfLines } from "../formats/read/json/line-ranges.js";
import { LF, OPEN_BRACE } from "../formats/read/json/scanner.js";
import type { Room } from "../formats/read/json/split.js";
import type { Piece } from "../formats/read/json/splitter.js";
import { adjustEntries } from "../formats/read/vary.js";
import type { Entry } from "../model/entry.js";
import { MAX_INSTANCE_BYTES, type Overrides } from "../model/instance.js";
import { Cutter } from "../shared/codec/chunker.js";
import { searchMs, workOfText } from "../shared/codec/work.js";
import type { TextTask } from "./solve-chunk.js";

export interface FileRange {
  path: string;
  /** Whether `start` is where the file's text begins. */
  isFirst: boolean;
  start: number;
  /** At a line that opens with a brace, or at the file's end. Infinity if none was found within an instance's limit. */
  end: number;
  /** The number of the range's first line. */
  line: number;
  lineFeeds: number;
  instances: number;
}

/** Some tens of milliseconds of solving. */
const RANGE_LIMIT = { count: 1000, bytes: 2 * 2 ** 20, ms: Infinity };
const READ_BYTES = 1024 * 1024;
/** A smaller file gains nothing from ranges, and may share its chunks with other files. */
const LEAST_FILE_BYTES = 8 * 1024 * 1024;

/** Where the text begins, if this is a large file that looks like JSON Lines. Any trouble is left for its reader to name. */
export async function startOfRanges(path: string, charset: string | undefined): Promise<number | undefined> {
  try {
    const stats = path === "-" ? undefined : await stat(path);
    if (!stats?.isFile() || stats.size < LEAST_FILE_BYTES) return undefined;
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(128), 0, 128, 0).finally(() => file.close());
    return startOfLines(buffer, charset);
  } catch {
    return undefined;
  }
}

/** It takes each line that opens with a brace for an instance. `readRange` checks that guess. */
export async function* cutFile(path: string, textStart: number): AsyncGenerator<FileRange, void> {
  const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  const cutter = new Cutter(RANGE_LIMIT);
  // Where the range under way begins, and where the instance does whose end is being sought.
  let first = { start: textStart, line: 1 };
  let last = first;
  let line = 1;
  const endRange = (instances: number, end = last.start): FileRange => {
    const range = { path, isFirst: first.start === textStart, ...first, end, instances };
    first = last;
    return { ...range, lineFeeds: last.line - range.line };
  };
  const endInstance = (end: number): FileRange | undefined => {
    const ended = cutter.add(workOfText(end - last.start));
    const range = ended && endRange(ended.count);
    last = { start: end, line };
    return range;
  };

  let file: FileHandle | undefined;
  try {
    file = await open(path);
    // Each read starts with the last byte of the one before, so that the byte after a line feed is always at hand.
    for (let offset = textStart; offset - last.start <= MAX_INSTANCE_BYTES; offset += READ_BYTES - 1) {
      const block = buffer.subarray(0, (await file.read(buffer, 0, READ_BYTES, offset)).bytesRead);
      for (let at = block.indexOf(LF); at >= 0 && at < READ_BYTES - 1; at = block.indexOf(LF, at + 1)) {
        line++;
        const range = block[at + 1] === OPEN_BRACE && endInstance(offset + at + 1);
        if (range) yield range;
      }
      if (block.length === READ_BYTES) continue;
      // On a network mount, a read can also be short before the end.
      if (offset + block.length !== (await file.stat()).size) break;
      const range = endInstance(offset + block.length);
      if (range) yield range;
      return yield endRange(cutter.end()!.count);
    }
  } catch {
    // The ordinary reader takes over at the range without an end, and names the trouble if it lasts.
  } finally {
    await file?.close();
  }
  yield endRange(0, Infinity);
}

export interface RangeTask extends TextTask {
  range: FileRange;
  overrides: Overrides;
}

/**
 * The entries that reading the whole file gives for this range. Undefined if they are not as the cutting guessed, or
 * if any is a search, since those must be spread more finely.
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
  if (!bytes) return undefined;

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
  if (entries.some((entry) => searchMs(entry) > 0)) return undefined;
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

/** Room for a range with two instances of 1,000 + 1,000 jobs. */
const MOST_KEPT_BYTES = 96 * 1024 * 1024;

let kept = Buffer.alloc(0);

/**
 * Memory for a thread's task to read into, valid until its next task. Fresh memory costs several times as much as the
 * reading, so it is used again.
 */
export function keptBuffer(length: number): Buffer {
  if (length > MOST_KEPT_BYTES) return Buffer.allocUnsafeSlow(length);
  if (length > kept.length) kept = Buffer.allocUnsafeSlow(Math.min(MOST_KEPT_BYTES, 3 * length));
  return kept.subarray(0, length);
}

/** Pieces of this size stay in the processor's cache. */
export const KEPT_ROOM: Room = { bufferFor: keptBuffer, leastBytes: 512 * 1024, mostBytes: MOST_KEPT_BYTES };
