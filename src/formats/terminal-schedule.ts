import type { AgentName } from "../shared/choices.js";
import type { Result, ResultError, ScheduledJob, SolvedResult } from "../shared/result.js";
import { Grid, type GridColumn } from "./grid.js";
import { formatNumber, formatThreshold, wrap } from "./terminal-text.js";

const OPTIMALITY = {
  global: "optimal",
  blocks: "optimal among schedules that run each agent as one block",
  none: "as the paper's algorithm finds it, which need not be optimal",
};

interface JobRow extends ScheduledJob {
  agent: AgentName;
}

const JOB_COLUMNS: GridColumn<JobRow>[] = [
  { title: "job", value: (row) => `${row.agent}${row.job}`, text: true },
  { title: "name", value: (row) => row.name, text: true, elastic: true, optional: true },
  { title: "resource", value: (row) => row.resource },
  { title: "start", value: (row) => row.start },
  { title: "duration", value: (row) => row.processingTime, spare: 1 },
  { title: "end", value: (row) => row.completion },
  { title: "due", value: (row) => row.dueDate },
  { title: "early", value: (row) => row.earliness },
  { title: "late", value: (row) => row.tardiness },
];

const SLICE_JOBS = 1000;

export function describeError({ message, file, line }: ResultError): string {
  const place = [file, line === undefined || /\b(line|row) \d/i.test(message) ? undefined : `line ${line}`];
  return place.some(Boolean) ? `${place.filter(Boolean).join(", ")}: ${message}` : message;
}

/** A published cost is there to be compared with the paper, which prints six digits. */
export function asPublished(cost: number | undefined): number | undefined {
  return cost === undefined ? undefined : Number(cost.toPrecision(6));
}

/** Why a result has no schedule. */
export function remarkOf(result: Result): string | undefined {
  return "error" in result ? describeError(result.error) : "message" in result ? result.message : undefined;
}

export function nameOf({ index, id, varied = {} }: Pick<Result, "index" | "id" | "varied">): string {
  const values = Object.entries(varied).map(([path, value]) => `${path} = ${value}`);
  return [id === undefined || id === "" ? `Instance ${index}` : id, ...values].join(", ");
}

/** One result in full: what it says, then its jobs in the order in which the machine runs them. */
export function* renderSchedule(result: Result, columns: number): Generator<string> {
  const settings = "method" in result ? ` (${result.method} method, ${result.clock} clock)` : "";
  yield wrap(`${nameOf(result)}: ${result.status}${settings}`, 0, columns);
  const remark = remarkOf(result);
  if (remark !== undefined) yield wrap(remark, 2, columns);
  if (result.status !== "solved") return;

  yield `${totalsOf(result)
    .map((line) => wrap(line, 2, columns))
    .join("")}\n`;
  const agents = result.order.split("") as AgentName[];
  const rows = agents.flatMap((agent) => result.agents[agent].jobs.map((job) => ({ agent, ...job })));
  const grid = new Grid(JOB_COLUMNS, columns);
  yield grid.fit(rows);
  for (let from = 0; from < rows.length; from += SLICE_JOBS) {
    yield rows
      .slice(from, from + SLICE_JOBS)
      .map((row) => grid.line(row))
      .join("");
  }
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
    `${result.order[0]} runs first, and the last job ends at ${formatNumber(result.makespan)}.`,
  ];
}
