import { isPlainText, type Layout, renderHeader, renderPieces } from "../formats/write/render.js";
import type { Result } from "../model/result.js";
import { encodeAsTable } from "../pool/encode-results.js";
import { type ReadOptions, resultsIn } from "../producer/follow.js";
import type { ResultBlock } from "../shared/codec/result-blocks.js";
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

/** The first `limit` results that are wanted, a block at a time. No group is empty, so that a silence counts as a pause. */
export async function* pageOf(
  blocks: AsyncIterable<ResultBlock>,
  wanted: Pick<ReadOptions, "offset" | "statuses">,
  limit: number,
): Groups {
  let left = limit;
  function* group(first: Result, rest: Iterable<Result>): Iterable<Result> {
    yield first;
    if (--left === 0) return;
    for (const result of rest) {
      yield result;
      if (--left === 0) return;
    }
  }
  if (left === 0) return;
  for await (const block of blocks) {
    const results = resultsIn(block, wanted);
    const first = results.next();
    if (!first.done) yield group(first.value, results);
    if (left === 0) return;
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
