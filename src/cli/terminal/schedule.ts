import {
  asPublished,
  formatNumber,
  formatPattern,
  formatThreshold,
  gapOf,
  nameOf,
  remarksOf,
  savingOf,
} from "../../formats/write/wording.js";
import type { AgentName } from "../../model/choices.js";
import type { Result, SolvedResult } from "../../model/result.js";
import { GIVEN_FLOOR, jobColumns } from "../../report/columns.js";
import { runningJobs } from "../../report/lanes.js";
import { Grid } from "./grid.js";
import { wrap } from "./text.js";

const OPTIMALITY = {
  global: `optimal, ${GIVEN_FLOOR}`,
  blocks: `optimal among schedules that run each agent as one block, ${GIVEN_FLOOR}`,
  none: "as the paper's algorithm finds it, which need not be optimal",
  bounded: "the best that the search found",
};

export const INTERLEAVING_HINT = "On the machine clock, interleaving the agents may cost less: try --interleave.";

const SLICE_JOBS = 1000;

/** One result in full: what it says, then its jobs in the order in which the machine runs them. */
export function* renderSchedule(result: Result, columns: number): Generator<string> {
  const settings = "method" in result ? ` (${result.method} method, ${result.clock} clock)` : "";
  const time = result.solveSeconds === undefined ? "" : ` in ${Number(result.solveSeconds.toPrecision(3))} s`;
  yield wrap(`${nameOf(result)}: ${result.status}${time}${settings}`, 0, columns);
  for (const remark of remarksOf(result)) yield wrap(remark, 2, columns);
  if (result.status !== "solved") return;

  yield `${totalsOf(result)
    .map((line) => wrap(line, 2, columns))
    .join("")}\n`;
  const rows = runningJobs(result);
  const grid = new Grid(jobColumns(result.agents.A.jobs[0]), columns);
  yield grid.fit(rows);
  for (let from = 0; from < rows.length; from += SLICE_JOBS) yield grid.render(rows.slice(from, from + SLICE_JOBS));
}

function totalsOf(result: SolvedResult): string[] {
  const agent = (name: AgentName): string => {
    const { cost, slack } = result.agents[name];
    const publishedCost = asPublished(result.agents[name].publishedCost);
    const published = publishedCost === undefined ? "" : ` (published cost ${formatNumber(publishedCost)})`;
    return `${name} costs ${formatNumber(cost)}${published} with slack ${formatNumber(slack)}`;
  };
  return [
    `${agent("A")}: ${OPTIMALITY[result.optimality]}.`,
    `${agent("B")}. The least feasible bound is ${formatThreshold(result.minBound)}.`,
    `${(result.pattern ?? result.order)[0]} runs first, and the last job ends at ${formatNumber(result.makespan)}.`,
    ...interleavingOf(result),
  ];
}

function interleavingOf(result: SolvedResult): string[] {
  const { pattern, lowerBound = 0, blocksCost = 0, cost, optimality } = result;
  if (pattern === undefined) return optimality === "blocks" ? [INTERLEAVING_HINT] : [];
  const saving = `saves ${savingOf(result)}% on the best blocks, which cost ${formatNumber(blocksCost)}`;
  const gap =
    optimality === "global" ? "" : `, which is ${gapOf(result)}% below this one. More --effort may close the gap`;
  return [
    `The pattern is ${formatPattern(pattern)}. Interleaving ${cost < blocksCost ? saving : "found no saving"}.`,
    `No schedule${optimality === "global" ? "" : " that keeps to the last jobs' floors"} costs A less than ${formatNumber(lowerBound)}${gap}.`,
  ];
}
