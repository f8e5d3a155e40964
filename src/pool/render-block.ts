import { type Layout, renderPieces } from "../formats/render.js";
import { type Counts, noCounts } from "../shared/batch.js";
import { type ResultBlock, unpackResults } from "../shared/unpack-results.js";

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

/** Writing the numbers out costs more than solving a small instance, so this is a task that a thread can take. */
export function renderBlock({ block, layout }: RenderTask): Rendered {
  const counts = noCounts();
  let text = Buffer.allocUnsafeSlow(block.packed.length * TEXT_PER_PACKED_BYTE);
  let length = 0;
  for (const result of unpackResults(block)) {
    counts[result.status]++;
    for (const piece of renderPieces(result, layout)) {
      const most = length + 3 * piece.length;
      if (most > text.length) {
        const grown = Buffer.allocUnsafeSlow(Math.max(most, 2 * text.length));
        text.copy(grown, 0, 0, length);
        text = grown;
      }
      length += text.write(piece, length);
    }
  }
  return { text: new Uint8Array(text.buffer, 0, length), counts };
}
