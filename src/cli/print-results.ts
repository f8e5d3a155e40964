import type { Command } from "commander";
import { type Layout, renderHeader } from "../formats/render.js";
import { renderTable } from "../formats/terminal-table.js";
import { mapInOrder } from "../pool/in-order.js";
import { renderBlock, type Rendered, type RenderTask } from "../pool/render-block.js";
import { type Counts, noCounts, sumCounts } from "../shared/batch.js";
import { STATUSES } from "../shared/choices.js";
import type { Result } from "../shared/result.js";
import { type ResultBlock, unpackResults } from "../shared/unpack-results.js";
import { type Output, type OutputOptions, withOutput } from "./output.js";
import { formatCounts, formatDuration, withProgress } from "./progress.js";
import { tell } from "./tell.js";

export interface ResultOptions extends OutputOptions {
  jobs?: boolean;
}

export interface Printing {
  output: Output;
  jobs: boolean | undefined;
  varied: string[];
  /** For the progress bar. `done` defaults to the results printed. */
  position(): { done?: number; total: number | undefined };
  /** Renders on other threads, `width` blocks at a time. */
  renderer?: { width: number; render(task: RenderTask): Promise<Rendered> };
}

export function withResultOutput(command: Command): Command {
  return withOutput(command).option("--jobs", "a row for each job, in a table or CSV");
}

async function* asTable(blocks: AsyncIterable<ResultBlock>, printing: Printing, counts: Counts): AsyncIterable<string> {
  async function* groups(): AsyncIterable<Result[]> {
    for await (const block of blocks) {
      const results = [...unpackResults(block)];
      for (const { status } of results) counts[status]++;
      yield results;
    }
  }
  const { jobs = false, varied, output } = printing;
  yield* renderTable(groups(), { jobs, varied, columns: output.columns });
}

async function* asData(
  blocks: AsyncIterable<ResultBlock>,
  layout: Layout,
  { renderer }: Printing,
  counts: Counts,
): AsyncIterable<string | Uint8Array> {
  // Held back until something follows it, so that a command which fails at once prints nothing.
  let header = renderHeader(layout);
  const render = async (block: ResultBlock): Promise<Rendered> =>
    renderer ? renderer.render({ block, layout }) : renderBlock({ block, layout });
  for await (const rendered of mapInOrder(blocks, renderer?.width ?? 1, render)) {
    for (const status of STATUSES) counts[status] += rendered.counts[status];
    if (header) yield header;
    header = "";
    yield rendered.text;
  }
  yield header;
}

/** The one way that results reach a user, whether solved here or by workers. Sets the exit status by what it printed. */
export async function printResults(blocks: AsyncIterable<ResultBlock>, printing: Printing): Promise<Counts> {
  const { output, jobs = false, varied } = printing;
  const { format } = output;
  const counts = noCounts();
  const startedAt = performance.now();
  const pieces =
    format === "table" ? asTable(blocks, printing, counts) : asData(blocks, { format, jobs, varied }, printing, counts);
  await withProgress(
    "Solving",
    () => ({ done: sumCounts(counts), ...printing.position() }),
    async () => {
      for await (const piece of pieces) await output.write(piece);
      await output.end();
    },
  );
  const troubled = counts.invalid + counts.failed + counts.cancelled > 0;
  if (troubled) process.exitCode = 1;
  if (troubled || (process.stderr.isTTY && sumCounts(counts) !== 1)) {
    tell(`${formatCounts(counts)} in ${formatDuration((performance.now() - startedAt) / 1000)}`);
  }
  return counts;
}
