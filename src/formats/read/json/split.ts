import type { EntryStream } from "../../../model/entry.js";
import { type Bytes, unreadable } from "../bytes.js";
import { CR, LF } from "./scanner.js";
import { type SplitOptions, Splitter } from "./splitter.js";

/** One entry for each JSON value. An array that never closes throws, since nothing shows how much of it is missing. */
export async function* splitJson(bytes: Bytes, options: SplitOptions): EntryStream {
  const splitter = new Splitter(options);
  for await (const chunk of (options.line ?? 1) > 1 ? bytes : withLineFeeds(bytes)) {
    const entries = splitter.push(chunk);
    if (entries.length > 0) yield entries;
  }
  const entries = splitter.push(Buffer.alloc(0), true);
  if (entries.length > 0) yield entries;
  if (splitter.unclosed !== undefined) {
    throw unreadable(
      options.file,
      `${splitter.unclosed} is never closed. ` + "The input is cut short, or a quote or bracket in it has no partner",
    );
  }
}

/** Where the first line ends in a carriage return alone, as on old Macs, turns each of them into a line feed. */
async function* withLineFeeds(bytes: Bytes): Bytes {
  let lineEnd: number | undefined;
  let held: Buffer | undefined;
  for await (let chunk of bytes) {
    if (lineEnd === undefined) {
      if (held) chunk = Buffer.concat([held, chunk]);
      const [feed, carriage] = [chunk.indexOf(LF), chunk.indexOf(CR)];
      held = undefined;
      if (feed >= 0 && (carriage < 0 || feed <= carriage + 1)) lineEnd = LF;
      else if (carriage >= 0 && carriage < chunk.length - 1) lineEnd = CR;
      else if (carriage >= 0) [chunk, held] = [chunk.subarray(0, carriage), chunk.subarray(carriage)];
    }
    yield lineEnd === CR ? Buffer.from(chunk.toString("latin1").replaceAll("\r", "\n"), "latin1") : chunk;
  }
}
