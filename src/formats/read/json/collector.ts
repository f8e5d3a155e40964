import type { Entry } from "../../../model/entry.js";
import type { ResultError } from "../../../model/result.js";
import { isSpace } from "./scanner.js";

/** Enough of an instance that is too large to find its id and meta, if they come first. */
const KEPT_BYTES = 8 * 1024;

/**
 * From this size on, text is copied into place as it comes. Joining 139 MB at the end held the event loop for over half
 * a second. The place has room for the limit, which costs only the pages that are written to.
 */
const COPY_EARLY_BYTES = 8 * 1024 * 1024;

export function tooLarge(maxBytes: number): ResultError {
  return { code: "limit_exceeded", message: `An instance may have at most ${maxBytes / 2 ** 20} MB of text` };
}

/** Gathers the text of one value from several reads, and lets go of it once it passes the limit. */
export class Collector {
  private readonly maxBytes: number;
  private readonly mostKeptBytes: number;
  private parts: Buffer[] = [];
  private place: Buffer | undefined;
  private length = 0;
  private lengthWithSpace = 0;

  constructor(maxBytes: number, mostKeptBytes = maxBytes) {
    this.maxBytes = maxBytes;
    this.mostKeptBytes = mostKeptBytes;
  }

  add(part: Buffer): void {
    let end = part.length;
    while (end > 0 && isSpace(part[end - 1])) end--;
    if (end > 0) this.length = this.lengthWithSpace + end;
    if (this.lengthWithSpace <= this.mostKeptBytes && part.length > 0) this.keep(part);
    this.lengthWithSpace += part.length;
    if (this.length <= this.mostKeptBytes) return;
    this.parts = [Buffer.concat(this.parts, Math.min(KEPT_BYTES, this.maxBytes))];
    this.place = undefined;
  }

  private keep(part: Buffer): void {
    if (this.place) part.copy(this.place, this.lengthWithSpace);
    else if (this.parts.push(part) > 1 && this.lengthWithSpace >= COPY_EARLY_BYTES) {
      const place = (this.place = Buffer.allocUnsafeSlow(this.maxBytes));
      this.parts.reduce((at, earlier) => at + earlier.copy(place, at), 0);
      this.parts = [place];
    }
  }

  /** Lets go of the bytes that were last added from. */
  copyOutOf(bytes: Buffer): void {
    const last = this.parts.at(-1);
    if (last?.buffer === bytes.buffer) this.parts[this.parts.length - 1] = Buffer.from(last);
  }

  take(file: string | undefined, line: number): Entry {
    const { parts, length } = this;
    this.parts = [];
    this.place = undefined;
    this.length = this.lengthWithSpace = 0;
    if (length > this.maxBytes) return { ...entryAt(parts[0], file, line), error: tooLarge(this.maxBytes) };
    if (length > this.mostKeptBytes) return { ...entryAt(parts[0], file, line), fullLength: length };
    return entryAt(parts.length === 1 ? parts[0].subarray(0, length) : Buffer.concat(parts, length), file, line);
  }
}

export function entryAt(text: Buffer, file: string | undefined, line: number): Entry {
  return file === undefined ? { text, line } : { text, file, line };
}
