import { formatThreshold } from "../../formats/write/wording.js";
import type { Clock } from "../../model/choices.js";
import type { Result } from "../../model/result.js";
import { COST_COLUMNS, identityColumns, isVaried, type ShownColumn } from "../../report/columns.js";
import { type ResultRow, rowOf } from "../../report/data.js";
import { Grid } from "./grid.js";
import { interleavingHint, renderSchedule } from "./schedule.js";
import { DEFAULT_WIDTH, wrap } from "./text.js";

interface ResultTableOptions {
  /** Show every result's whole schedule. */
  jobs: boolean;
  varied: string[];
  /** The terminal's width. */
  columns?: number;
}

/** A table for people, written as the results arrive. A batch of one shows its whole schedule. */
export async function* renderTable(
  results: AsyncIterable<Result[]>,
  options: ResultTableOptions,
): AsyncIterable<string> {
  const columns = options.columns || DEFAULT_WIDTH;
  if (options.jobs) return yield* renderSchedules(results, columns);
  const grid = new Grid(summaryColumns(options.varied), columns);
  let started = false;
  /** That of a result which interleaving might improve. */
  let blocksClock: Clock | undefined;
  let hasPatterns = false;
  const render = (group: Result[]): string => {
    const rows = group.map(rowOf);
    const header = grid.fit(rows);
    blocksClock ??= rows.find(({ optimality }) => optimality === "blocks")?.clock;
    hasPatterns ||= rows.some(({ pattern }) => pattern !== undefined);
    const lines = grid.render(rows, ({ remark }) => remark?.split("\n") ?? []);
    return (started && header !== "" ? "\n" : "") + header + lines;
  };
  // The first result waits until it is known whether it is the only one.
  let waiting: Result[] = [];
  try {
    for await (const group of results) {
      waiting = waiting.concat(group);
      if (waiting.length < (started ? 1 : 2)) continue;
      yield render(waiting.splice(0));
      started = true;
    }
  } catch (error) {
    if (waiting.length > 0) yield render(waiting);
    throw error;
  }
  if (waiting.length > 0) yield* renderSchedule(waiting[0], columns);
  if (blocksClock && !hasPatterns) yield `\n${wrap(interleavingHint(blocksClock), 0, columns)}`;
}

async function* renderSchedules(results: AsyncIterable<Result[]>, columns: number): AsyncIterable<string> {
  let first = true;
  for await (const group of results) {
    for (const result of group) {
      if (!first) yield "\n";
      first = false;
      yield* renderSchedule(result, columns);
    }
  }
}

function summaryColumns(varied: string[]): ShownColumn<ResultRow>[] {
  const { cost, lowerBound, gap, saving, costB, pattern } = COST_COLUMNS;
  const columns: ShownColumn<ResultRow>[] = [
    { title: "status", value: ({ status }) => status, kind: "text" },
    { title: "method", value: ({ method }) => method, kind: "text", dropRank: 7 },
    { title: "clock", value: ({ clock }) => (clock === "machine" ? clock : undefined), kind: "text" },
    { title: "objective", value: ({ objective }) => objective, kind: "text", dropRank: 4 },
    { title: "order", value: ({ order }) => order, kind: "text", dropRank: 2, shortenFirst: true },
    cost,
    { title: "published", value: ({ publishedCost }) => publishedCost, dropRank: 3, shortenFirst: true },
    { ...lowerBound, dropRank: 5 },
    gap,
    saving,
    { ...costB, dropRank: 1, shortenFirst: true },
    { title: "makespan", value: ({ makespan }) => makespan, dropRank: 8 },
    { title: "min bound", value: ({ minBound }) => minBound, format: formatThreshold, dropRank: 9 },
    { ...pattern, dropRank: 6, shortenFirst: true },
    { title: "seconds", value: ({ solveSeconds }) => solveSeconds && Number(solveSeconds.toPrecision(3)) },
  ];
  const unvaried = columns.filter(({ title }) => !isVaried(title, varied));
  return [...identityColumns<ResultRow>(varied), ...unvaried.map((column) => ({ ...column, optional: true }))];
}
