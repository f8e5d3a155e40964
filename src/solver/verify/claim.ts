// Reads what a schedule claims. Every declared field of a result may be given, but only a few are needed.
import { z } from "zod";
import { ORDERS } from "../../model/choices.js";
import { messageOf } from "../../model/errors.js";
import { formatPath, valueAt } from "../../model/instance-check.js";
import { describeValue } from "../../model/instance-faults.js";
import { idSchema } from "../../model/json-schema.js";
import { MAX_LIST_JOBS } from "../../model/instance.js";
import {
  AGENT_RESULT_FIELDS,
  type AgentSchedule,
  JOB_RESULT_FIELDS,
  type Result,
  RESULT_FIELDS,
  type ResultField,
  type ScheduledJob,
  type SolvedResult,
} from "../../model/result.js";
import type { Violation } from "./verification.js";

const choice = <const T extends readonly string[]>(choices: T): z.ZodEnum<{ [K in T[number]]: K }> =>
  z.enum(choices, `must be one of ${choices.join(", ")}`);

function schemaOf({ type, choices }: ResultField): z.ZodType {
  if (choices) return choice(choices);
  if (type === "text") return z.string("must be a string");
  return type === "boolean" ? z.boolean("must be true or false") : z.number("must be a finite number");
}

type Claimed<T> = {
  [Field in keyof T]?: (T[Field] extends string | number | boolean | undefined ? T[Field] : Claimed<T[Field]>) | null;
};
type ClaimShape<T> = { [Field in keyof T]-?: z.ZodOptional<z.ZodType<Claimed<T>[Field]>> };

/** Each may be null, which other tools often write for a figure that they do not have. */
function claimsOf<T>(fields: ResultField[]): ClaimShape<T> {
  const entries = fields.map((field) => {
    if (field.group === undefined) return [field.name, schemaOf(field).nullish()];
    const members = fields.flatMap((member) => (member.group === field.group ? { ...member, group: undefined } : []));
    return [field.group, z.object(claimsOf(members), "must be an object of figures").nullish()];
  });
  return Object.fromEntries(entries) as ClaimShape<T>;
}

const RESOURCE = "must be a number greater than 0";
const SLACK = "must be a number, 0 or greater";
const PATTERN = "must be the letters A and B, one for each job in running order";

const jobSchema = z.object(
  {
    ...claimsOf<ScheduledJob>(JOB_RESULT_FIELDS),
    job: z.int("must be the job's row in the workload, from 1"),
    resource: z.number(RESOURCE).positive(RESOURCE),
  },
  "must be an object with job and resource",
);

const agentSchema = z.object(
  {
    ...claimsOf<AgentSchedule>(AGENT_RESULT_FIELDS),
    slack: z.number(SLACK).nonnegative(SLACK).nullish(),
    jobs: z
      .custom<unknown[]>(
        (jobs) => Array.isArray(jobs) && jobs.length <= MAX_LIST_JOBS,
        `must be an array of at most ${MAX_LIST_JOBS} jobs, in sequence`,
      )
      .pipe(z.array(jobSchema)),
  },
  "must be an object with jobs",
);

const { order, cost, makespan, optimality, ...ofAnyResult } = claimsOf<
  Omit<SolvedResult, "status" | "agents"> & Pick<Result, "status">
>(RESULT_FIELDS);

const claimSchema = z.object(
  {
    ...ofAnyResult,
    id: idSchema.nullish(),
    pattern: z
      .string(PATTERN)
      .regex(/^[AB]+$/, PATTERN)
      .nullish(),
  },
  "must be an object with order and agents",
);

const agents = z.object({ A: agentSchema, B: agentSchema }, "must be an object with A and B");
const scheduleSchema = z.object({ order, cost, makespan, optimality, agents });

/** Without a pattern, the order is all that tells which agent runs when. */
const blocksSchema = scheduleSchema.extend({ order: choice(ORDERS) });

/** With one agent there is nothing to say of the order, nor of B. */
const oneAgentSchema = scheduleSchema.extend({
  agents: z.object(
    { A: agentSchema, B: agentSchema.nullish().transform((B) => B ?? { jobs: [] }) },
    "must be an object with A",
  ),
});

/** What a result says of itself, whether or not it holds a schedule. */
export type ResultClaim = z.infer<typeof claimSchema>;
export type ClaimedSchedule = z.infer<typeof scheduleSchema>;
export type ClaimedAgent = z.infer<typeof agentSchema>;

type Read<T> = { value: T; violations?: undefined } | { value?: undefined; violations: Violation[] };

export const readClaim = (input: unknown): Read<ResultClaim> => read(claimSchema, input);
export const readSchedule = (input: unknown, { pattern }: ResultClaim, hasB: boolean): Read<ClaimedSchedule> =>
  read<ClaimedSchedule>(hasB ? (pattern ? scheduleSchema : blocksSchema) : oneAgentSchema, input);

function read<T>(schema: z.ZodType<T>, input: unknown): Read<T> {
  try {
    const parsed = schema.safeParse(input);
    if (parsed.success) return { value: parsed.data };
    const violations = parsed.error.issues.map((issue): Violation => {
      const path = formatPath(issue.path);
      const found = describeValue(valueAt(input, issue.path));
      return { code: "malformed", message: `${path || "a schedule"} ${issue.message}, but is ${found}`, path };
    });
    return { violations };
  } catch (cause) {
    const message = `the schedule could not be read: ${messageOf(cause)}`;
    return { violations: [{ code: "malformed", message, path: "" }] };
  }
}
