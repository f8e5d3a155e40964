import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { asPublished, formatThreshold, remarksOf } from "../../formats/write/wording.js";
import type { Result, SolvedResult } from "../../model/result.js";
import { identityColumns, type ShownColumn } from "../../report/columns.js";
import { Grid } from "./grid.js";
import { INTERLEAVING_HINT, renderSchedule } from "./schedule.js";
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
  let hasBlocks = false;
  let hasPatterns = false;
  const render = (rows: Result[]): string => {
    const header = grid.fit(rows);
    hasBlocks ||= rows.some((result) => result.status === "solved" && result.optimality === "blocks");
    hasPatterns ||= rows.some((result) => "pattern" in result);
    return (started && header !== "" ? "\n" : "") + header + grid.render(rows, remarksOf);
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
  if (hasBlocks && !hasPatterns) yield `\n${wrap(INTERLEAVING_HINT, 0, columns)}`;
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

function summaryColumns(varied: string[]): ShownColumn<Result>[] {
  const ifSolved =
    (value: (result: SolvedResult) => string | number | undefined) =>
    (result: Result): string | number | undefined =>
      result.status === "solved" ? value(result) : undefined;
  const columns: ShownColumn<Result>[] = [
    { title: "status", value: (result) => result.status, kind: "text" },
    { title: "method", value: (result) => ("method" in result ? result.method : undefined), kind: "text", dropRank: 6 },
    {
      title: "clock",
      value: (result) => ("clock" in result && result.clock === "machine" ? result.clock : undefined),
      kind: "text",
    },
    { title: "order", value: ifSolved((result) => result.order), kind: "text", dropRank: 2, shortenFirst: true },
    { title: "cost A", value: ifSolved((result) => result.cost) },
    {
      title: "published",
      value: ifSolved((result) => asPublished(result.agents.A.publishedCost)),
      dropRank: 3,
      shortenFirst: true,
    },
    { title: "lower bound", value: ifSolved((result) => result.lowerBound), dropRank: 4 },
    { title: "gap %", value: ifSolved(gapOf) },
    { title: "saving %", value: ifSolved(savingOf) },
    { title: "cost B", value: ifSolved((result) => result.agents.B.cost), dropRank: 1, shortenFirst: true },
    { title: "makespan", value: ifSolved((result) => result.makespan), dropRank: 7 },
    {
      title: "min bound",
      value: (result) => ("minBound" in result ? formatThreshold(result.minBound) : undefined),
      dropRank: 8,
    },
    {
      title: "pattern",
      value: ifSolved(({ pattern }) => pattern && formatPattern(pattern)),
      kind: "text",
      canShorten: true,
      dropRank: 5,
      shortenFirst: true,
    },
    {
      title: "seconds",
      value: ({ solveSeconds }) => solveSeconds && Number(solveSeconds.toPrecision(3)),
      optional: true,
    },
  ];
  const unvaried = columns.filter(({ title }) => !varied.includes(title));
  return [...identityColumns<Result>(varied), ...unvaried.map((column) => ({ ...column, optional: true }))];
}
