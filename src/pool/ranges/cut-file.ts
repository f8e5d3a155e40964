// Cuts a JSON Lines file into ranges that threads read by themselves. It only counts lines, which is some seventy times
// as fast as solving them, and takes each line that opens with a brace for an instance. The threads check that guess.
import { type FileHandle, open, stat } from "node:fs/promises";
import { startOfLines } from "../../formats/read/json/line-ranges.js";
import { LF, OPEN_BRACE } from "../../formats/read/json/scanner.js";
import { MAX_INSTANCE_BYTES } from "../../model/limits.js";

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

/** A range ends once it has this much, which takes some ten milliseconds to solve. */
const RANGE_BYTES = 2 * 1024 * 1024;
const RANGE_INSTANCES = 1000;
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

export async function* cutFile(path: string, textStart: number): AsyncGenerator<FileRange, void> {
  const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  let range = { path, isFirst: true, start: textStart, end: Infinity, line: 1, lineFeeds: 0, instances: 1 };
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    // Each read starts with the last byte of the one before, so that the byte after a line feed is always at hand.
    for (let offset = textStart; offset - range.start <= MAX_INSTANCE_BYTES; offset += READ_BYTES - 1) {
      const block = buffer.subarray(0, (await file.read(buffer, 0, READ_BYTES, offset)).bytesRead);
      for (let at = block.indexOf(LF); at >= 0 && at < READ_BYTES - 1; at = block.indexOf(LF, at + 1)) {
        range.lineFeeds++;
        if (block[at + 1] !== OPEN_BRACE) continue;
        const cut = offset + at + 1;
        if (range.instances < RANGE_INSTANCES && cut - range.start < RANGE_BYTES) range.instances++;
        else {
          yield { ...range, end: cut };
          range = {
            ...range,
            isFirst: false,
            start: cut,
            line: range.line + range.lineFeeds,
            lineFeeds: 0,
            instances: 1,
          };
        }
      }
      if (block.length === READ_BYTES) continue;
      // On a network mount, a read can also be short before the end.
      if (offset + block.length === (await file.stat()).size) range.end = offset + block.length;
      break;
    }
  } catch {
    // The last range stays without an end. The ordinary reader then takes over, and names the trouble if it lasts.
  } finally {
    await file?.close();
  }
  yield range;
}
