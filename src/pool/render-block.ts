import { CsvBytes } from "../formats/write/csv-bytes.js";
import type { Layout } from "../formats/write/render.js";
import { ResultBytes } from "../formats/write/result-bytes.js";
import { type Counts, noCounts } from "../model/batch.js";
import type { Result } from "../model/result.js";
import { specimens } from "../model/specimens.js";
import { type ResultBlock, unpackResults } from "../shared/codec/result-blocks.js";

export interface Rendered {
  text: Uint8Array<ArrayBuffer>;
  counts: Counts;
}

/** Writes results in a layout of plain text, and counts them. */
export class TextWriter {
  readonly #layout: Layout;
  readonly #counts = noCounts();
  readonly #text: ResultBytes | CsvBytes;

  /** With every job, text takes about seven times the bytes of the packed results. Without, it takes less than they do. */
  constructor(layout: Layout, packedBytes: number, spare?: ArrayBuffer) {
    const { format, jobs, summary } = (this.#layout = layout);
    this.#text =
      format === "csv" && !jobs
        ? new CsvBytes(packedBytes >> 1, layout, spare)
        : new ResultBytes(summary ? packedBytes : 7 * packedBytes, spare);
    specimens.writer = this;
  }

  add(result: Result): void {
    this.#counts[result.status]++;
    const { statuses } = this.#layout;
    if (statuses === undefined || statuses.includes(result.status)) this.#text.add(result, this.#layout);
  }

  finish(): Rendered {
    return { text: this.#text.finish(), counts: this.#counts };
  }
}

export function renderBlock({ block, layout }: { block: ResultBlock; layout: Layout }): Rendered {
  const writer = new TextWriter(layout, block.packed.length);
  for (const result of unpackResults(block)) writer.add(result);
  return writer.finish();
}
