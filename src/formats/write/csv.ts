import type { AgentName } from "../../model/choices.js";
import type { Result, ScheduledJob, SolvedResult } from "../../model/result.js";
import { csvCell, csvRow, type Value } from "./csv-cell.js";

type Column = readonly [name: string, value: (result: Result) => Value];

const solved = (name: string, value: (result: SolvedResult) => Value): Column => [
  name,
  (result) => (result.status === "solved" ? value(result) : undefined),
];

const sequence = (jobs: ScheduledJob[]): string => jobs.map(({ job }) => job).join(" ");

const OUTCOME: Column[] = [
  ["status", (result) => result.status],
  ["method", (result) => ("method" in result ? result.method : undefined)],
  ["clock", (result) => ("clock" in result ? result.clock : undefined)],
  solved("order", (result) => result.order),
  solved("cost", (result) => result.cost),
];

const SUMMARY: Column[] = [
  solved("costB", (result) => result.agents.B.cost),
  solved("makespan", (result) => result.makespan),
  ["minBound", (result) => ("minBound" in result ? result.minBound : undefined)],
  solved("optimality", (result) => result.optimality),
  solved("slackA", (result) => result.agents.A.slack),
  solved("slackB", (result) => result.agents.B.slack),
  solved("publishedCostA", (result) => result.agents.A.publishedCost),
  solved("publishedCostB", (result) => result.agents.B.publishedCost),
  solved("sequenceA", (result) => sequence(result.agents.A.jobs)),
  solved("sequenceB", (result) => sequence(result.agents.B.jobs)),
];

const JOB_COLUMNS =
  "agent,position,job,name,resource,start,processingTime,completion,dueDate,earliness,tardiness,slack,agentCost";
const NO_JOB = JOB_COLUMNS.replace(/\w+/g, "");

const REMARKS: Column[] = [
  ["errorCode", (result) => ("error" in result ? result.error.code : undefined)],
  [
    "message",
    (result) => ("error" in result ? result.error.message : "message" in result ? result.message : undefined),
  ],
  ["file", (result) => ("error" in result ? result.error.file : undefined)],
  ["line", (result) => ("error" in result ? result.error.line : undefined)],
  ["meta", ({ meta }) => (typeof meta === "string" || typeof meta === "number" ? meta : JSON.stringify(meta))],
];

function leadingColumns(varied: string[]): Column[] {
  return [
    ["index", (result) => result.index],
    ["id", (result) => result.id],
    ...varied.map((path): Column => [path, (result) => result.varied?.[path]]),
    ...OUTCOME.filter(([name]) => !varied.includes(name)),
  ];
}

export function csvHeader(jobs: boolean, varied: string[]): string {
  const names = (columns: Column[]): string[] => columns.map(([name]) => name);
  const middle = jobs ? JOB_COLUMNS.split(",") : names(SUMMARY);
  return csvRow([...names(leadingColumns(varied)), ...middle, ...names(REMARKS)]);
}

export function* csvPieces(result: Result, jobs: boolean, varied: string[], sliceJobs: number): Generator<string> {
  const cells = (columns: Column[]): string => columns.map(([, value]) => csvCell(value(result))).join(",");
  const [before, after] = [cells(leadingColumns(varied)), cells(REMARKS)];
  if (!jobs || result.status !== "solved") return yield `${before},${jobs ? NO_JOB : cells(SUMMARY)},${after}\n`;
  let text = "";
  let rows = 0;
  for (const agent of result.order.split("") as AgentName[]) {
    const schedule = result.agents[agent];
    const ending = `${schedule.slack},${schedule.cost},${after}\n`;
    for (const [place, job] of schedule.jobs.entries()) {
      text +=
        `${before},${agent},${place + 1},${job.job},${csvCell(job.name)},${job.resource},${job.start},` +
        `${job.processingTime},${job.completion},${job.dueDate},${job.earliness},${job.tardiness},${ending}`;
      if (++rows % sliceJobs !== 0) continue;
      yield text;
      text = "";
    }
  }
  if (text !== "") yield text;
}
