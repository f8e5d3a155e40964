// The columns of results, in every format that is a table.
import { AGENT_NAMES, type AgentName } from "../../model/choices.js";
import { INSTANCE_SCALARS } from "../../model/fields.js";
import type { AgentSchedule, Result, SolvedResult, Varied } from "../../model/result.js";
import { type PlacedJob, runningOrder } from "../../model/result-views.js";
import type { Value } from "./csv-cell.js";
import type { Column, ColumnType } from "./table/table.js";

/** A column, and how to get its value from what a row stands for. */
export interface Field<Source> extends Column {
  value: (source: Source) => Value;
  /** Set where the value is this agent's sequence, which the fast writer spells out without making it a string. */
  sequenceOf?: AgentName;
}

export function field<Source>(name: string, type: ColumnType, value: (source: Source) => Value): Field<Source> {
  return { name, type, value };
}

export function valuesOf<Source>(fields: Field<Source>[], source: Source): Value[] {
  return fields.map(({ value }) => value(source));
}

export function variedFields(paths: string[]): Field<{ varied?: Varied }>[] {
  return paths.map((path) => {
    const rule = INSTANCE_SCALARS.get(path);
    return field(path, rule?.isFlag ? "boolean" : rule?.words ? "text" : "number", ({ varied }) => varied?.[path]);
  });
}

const solved = (name: string, type: ColumnType, value: (result: SolvedResult) => Value): Field<Result> =>
  field(name, type, (result) => (result.status === "solved" ? value(result) : undefined));

const sequence = ({ jobs }: AgentSchedule): string => jobs.map(({ job }) => job).join(" ");

const OUTCOME: Field<Result>[] = [
  field("status", "text", (result) => result.status),
  field("method", "text", (result) => ("method" in result ? result.method : undefined)),
  field("clock", "text", (result) => ("clock" in result ? result.clock : undefined)),
  solved("order", "text", (result) => result.order),
  solved("cost", "number", (result) => result.cost),
];

export function leadingFields(varied: string[]): Field<Result>[] {
  return [
    field("index", "integer", (result) => result.index),
    field("id", "text", (result) => result.id),
    ...variedFields(varied),
    ...OUTCOME.filter(({ name }) => !varied.includes(name)),
  ];
}

/** The middle of a row for an instance. */
export const INSTANCE_FIELDS: Field<Result>[] = [
  solved("costB", "number", (result) => result.agents.B.cost),
  solved("makespan", "number", (result) => result.makespan),
  field("minBound", "number", (result) => ("minBound" in result ? result.minBound : undefined)),
  solved("optimality", "text", (result) => result.optimality),
  solved("slackA", "number", (result) => result.agents.A.slack),
  solved("slackB", "number", (result) => result.agents.B.slack),
  solved("publishedCostA", "number", (result) => result.agents.A.publishedCost),
  solved("publishedCostB", "number", (result) => result.agents.B.publishedCost),
  ...AGENT_NAMES.map((name) => ({
    ...solved(`sequence${name}`, "text", (result) => sequence(result.agents[name])),
    sequenceOf: name,
  })),
];

type JobRow = PlacedJob & { schedule: AgentSchedule };

/** The middle of a row for a job. csv.ts spells these out for speed, and a test holds it to them. */
export const JOB_FIELDS: Field<JobRow>[] = [
  field("agent", "text", ({ agent }) => agent),
  field("position", "integer", ({ position }) => position + 1),
  field("job", "integer", ({ job }) => job.job),
  field("name", "text", ({ job }) => job.name),
  field("resource", "number", ({ job }) => job.resource),
  field("start", "number", ({ job }) => job.start),
  field("processingTime", "number", ({ job }) => job.processingTime),
  field("completion", "number", ({ job }) => job.completion),
  field("dueDate", "number", ({ job }) => job.dueDate),
  field("earliness", "number", ({ job }) => job.earliness),
  field("tardiness", "number", ({ job }) => job.tardiness),
  field("slack", "number", ({ schedule }) => schedule.slack),
  field("agentCost", "number", ({ schedule }) => schedule.cost),
];

const REMARKS: Field<Result>[] = [
  field("errorCode", "text", (result) => ("error" in result ? result.error.code : undefined)),
  field("message", "text", (result) =>
    "error" in result ? result.error.message : "message" in result ? result.message : undefined,
  ),
  field("file", "text", (result) => ("error" in result ? result.error.file : undefined)),
  field("line", "integer", (result) => ("error" in result ? result.error.line : undefined)),
  field("meta", "text", ({ meta }) =>
    typeof meta === "string" || typeof meta === "number" ? meta : JSON.stringify(meta),
  ),
];

const LATEST = [
  solved("lowerBound", "number", (result) => result.lowerBound),
  solved("blocksCost", "number", (result) => result.blocksCost),
  field<Result>("errors", "text", (result) =>
    "errors" in result ? result.errors?.map(({ message }) => message).join(" | ") : undefined,
  ),
];
const AFTER_INSTANCE = [...REMARKS, solved("pattern", "text", (result) => result.pattern), ...LATEST];
/** The rows' own order shows the pattern. */
const AFTER_JOB = [...REMARKS, ...LATEST];

/** An instance without a bound has the largest number of all, which a spreadsheet would round up to an error. */
const BOUND = field<Result>("bound", "number", (result) =>
  "bound" in result && result.bound! <= 1e308 ? result.bound : undefined,
);
const SOLVE_SECONDS = field<Result>("solveSeconds", "number", (result) => result.solveSeconds);

/** New columns go last, since programs may count on the places of the others. A varied bound has its column already. */
export function trailingFields(jobs: boolean, varied: string[], timing = false): Field<Result>[] {
  const fields = (jobs ? AFTER_JOB : AFTER_INSTANCE).slice();
  if (!varied.includes("bound")) fields.push(BOUND);
  if (timing) fields.push(SOLVE_SECONDS);
  return fields;
}

export function resultColumns(jobs: boolean, varied: string[], timing?: boolean): Column[] {
  return [...leadingFields(varied), ...(jobs ? JOB_FIELDS : INSTANCE_FIELDS), ...trailingFields(jobs, varied, timing)];
}

/** With `jobs`, a result without a schedule still gets one row. */
export function* resultRows(
  results: Iterable<Result>,
  jobs: boolean,
  varied: string[],
  timing?: boolean,
): Generator<Value[]> {
  const [leading, trailing] = [leadingFields(varied), trailingFields(jobs, varied, timing)];
  for (const result of results) {
    const [before, after] = [valuesOf(leading, result), valuesOf(trailing, result)];
    if (!jobs) yield before.concat(valuesOf(INSTANCE_FIELDS, result), after);
    else if (result.status !== "solved") yield [...before, ...JOB_FIELDS.map(() => undefined), ...after];
    else {
      for (const { agent, position, job } of runningOrder(result)) {
        yield before.concat(valuesOf(JOB_FIELDS, { agent, position, job, schedule: result.agents[agent] }), after);
      }
    }
  }
}
