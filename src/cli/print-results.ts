import { type Command, Option } from "commander";
import { type Layout, renderHeader } from "../formats/write/render.js";
import { renderTable } from "./terminal/result-table.js";
import { mapInOrder } from "../pool/in-order.js";
import { renderBlock, type Rendered, type RenderTask } from "../pool/render-block.js";
import { type Counts, noCounts, sumCounts } from "../model/batch.js";
import { STATUSES } from "../model/choices.js";
import type { Result } from "../model/result.js";
import { type ResultBlock, unpackResults } from "../shared/codec/unpack-results.js";
import { settlesWithin } from "../shared/waiting.js";
import { type Output, withOutput } from "./options/output.js";
import { formatCounts, formatDuration, withProgress } from "./terminal/progress.js";
import { tell } from "./terminal/tell.js";

const TABLE_GROUP_ROWS = 100;
/** On a terminal, rows wait no longer than this for their group to fill. */
const TABLE_LINGER_MS = 1000;

export type { ResultOptions } from "./options/output.js";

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
  return withOutput(command)
    .option("--jobs", "a row for each job, in a table or CSV")
    .addOption(
      new Option("--summary", "in JSON Lines, each agent's sequence in place of its jobs' details").conflicts("jobs"),
    );
}

/** Columns are fitted to a group of rows at a time. Groups of a fixed size make the text independent of timing. */
async function* inGroups(blocks: AsyncIterable<ResultBlock>, counts: Counts, live: boolean): AsyncIterable<Result[]> {
  const source = blocks[Symbol.asyncIterator]();
  const held: Result[] = [];
  let heldSince = 0;
  for (;;) {
    const coming = source.next();
    const patienceMs = Math.max(0, heldSince + TABLE_LINGER_MS - performance.now());
    if (live && held.length > 0 && !(await settlesWithin(patienceMs, coming))) yield held.splice(0);
    const next = await coming.catch((error: unknown) => ({ done: true as const, value: undefined, error }));
    if (next.done) {
      yield held;
      if ("error" in next) throw next.error;
      return;
    }
    if (held.length === 0) heldSince = performance.now();
    for (const result of unpackResults(next.value)) {
      counts[result.status]++;
      if (held.push(result) === TABLE_GROUP_ROWS) yield held.splice(0);
    }
  }
}

function asTable(blocks: AsyncIterable<ResultBlock>, printing: Printing, counts: Counts): AsyncIterable<string> {
  const { jobs = false, varied, output } = printing;
  return renderTable(inGroups(blocks, counts, output.columns !== undefined), { jobs, varied, columns: output.columns });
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
  const { output, varied } = printing;
  const { format } = output;
  const counts = noCounts();
  const startedAt = performance.now();
  const pieces =
    format === "table" ? asTable(blocks, printing, counts) : asData(blocks, output.layout(varied), printing, counts);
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
