import type { Layout } from "../formats/write/render.js";
import { ResultBytes } from "../formats/write/result-bytes.js";
import { type Counts, noCounts } from "../model/batch.js";
import { type ResultBlock, unpackResults } from "../shared/codec/unpack-results.js";

export interface RenderTask {
  block: ResultBlock;
  layout: Layout;
}

export interface Rendered {
  text: Uint8Array<ArrayBuffer>;
  counts: Counts;
}

/** JSON Lines take about seven times the bytes of the packed results. */
const TEXT_PER_PACKED_BYTE = 8;

/** Writing a small instance's result costs about as much as solving it, so this is a task that a thread can take. */
export function renderBlock({ block, layout }: RenderTask): Rendered {
  const counts = noCounts();
  const text = new ResultBytes(block.packed.length * TEXT_PER_PACKED_BYTE);
  for (const result of unpackResults(block)) {
    counts[result.status]++;
    text.add(result, layout);
  }
  return { text: text.finish(), counts };
}
