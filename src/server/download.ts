import { isPlainText, type Layout, renderHeader, renderPieces } from "../formats/write/render.js";
import type { Result } from "../model/result.js";
import { encodeAsTable } from "../pool/encode-results.js";
import { type ResultBlock, unpackResults } from "../shared/codec/unpack-results.js";
import { settlesWithin } from "../shared/waiting.js";

/** About a millisecond of rendering, which is how long other requests then wait. */
const PIECE_CHARACTERS = 64 * 1024;

type Groups = AsyncGenerator<Iterable<Result>, void>;

/** What a client can ask to have added to a body of text, since a proxy may hide a reset and drop a silent download. */
export interface Markers {
  /** A last line with the number of results. */
  end: boolean;
  /** Asked after the last result: the code of the error that stopped the batch there, if any. */
  stop: () => string | undefined;
  /** A blank line after each wait of this length. */
  keepAliveMs?: number;
}

/** The results from index `offset` up to, and not including, `end`, a block at a time. */
export async function* inRange(blocks: AsyncIterable<ResultBlock>, offset: number, end: number): Groups {
  let ended = offset >= end;
  function* resultsOf(block: ResultBlock): Iterable<Result> {
    for (const result of unpackResults(block)) {
      if (result.index < offset) continue;
      yield result;
      if ((ended = result.index + 1 === end)) return;
    }
  }
  if (ended) return;
  for await (const block of blocks) {
    yield resultsOf(block);
    if (ended) return;
  }
}

async function* withPauses(groups: Groups, everyMs: number): AsyncGenerator<Iterable<Result> | "pause", void> {
  try {
    for (;;) {
      const coming = groups.next();
      while (!(await settlesWithin(everyMs, coming))) yield "pause";
      const next = await coming;
      if (next.done) return;
      yield next.value;
    }
  } finally {
    await groups.return();
  }
}

function lastLine({ format }: Layout, count: number, error: string | undefined): string {
  if (format !== "csv") return JSON.stringify({ end: error === undefined, count, error });
  return error === undefined ? `#end ${count}` : `#stopped ${count} ${error}`;
}

export async function* bodyOf(
  groups: Groups,
  layout: Layout,
  { end, stop, keepAliveMs }: Markers,
): AsyncGenerator<string | Uint8Array, void> {
  // Even if it is empty, this sends the headers, for which a client that follows should not have to wait.
  yield isPlainText(layout) ? renderHeader(layout) : "";
  if (!isPlainText(layout)) return yield* encodeAsTable(groups, layout);
  let count = 0;
  for await (const results of keepAliveMs ? withPauses(groups, keepAliveMs) : groups) {
    if (results === "pause") {
      yield "\n";
      continue;
    }
    let text = "";
    for (const result of results) {
      count++;
      for (const piece of renderPieces(result, layout)) {
        if ((text += piece).length < PIECE_CHARACTERS) continue;
        yield text;
        text = "";
      }
    }
    yield text;
  }
  if (end) yield `${lastLine(layout, count, stop())}\n`;
}
