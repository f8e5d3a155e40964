import { CsvBytes } from "../formats/write/csv-bytes.js";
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

/** With every job, text takes about seven times the bytes of the packed results. Without, it takes less than they do. */
function writerFor({ format, jobs, summary, varied }: Layout, packedBytes: number): ResultBytes | CsvBytes {
  if (format === "csv" && !jobs) return new CsvBytes(packedBytes >> 1, varied);
  return new ResultBytes(summary ? packedBytes : 8 * packedBytes);
}

/** Writing a small instance's result costs about as much as solving it, so this is a task that a thread can take. */
export function renderBlock({ block, layout }: RenderTask): Rendered {
  const counts = noCounts();
  const text = writerFor(layout, block.packed.length);
  for (const result of unpackResults(block)) {
    counts[result.status]++;
    text.add(result, layout);
  }
  return { text: text.finish(), counts };
}
