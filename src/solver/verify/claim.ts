import { z } from "zod";
import { CLOCKS, METHODS, OPTIMALITIES, ORDERS, STATUSES } from "../../model/choices.js";
import { messageOf } from "../../model/errors.js";
import { formatPath, valueAt } from "../../model/instance-check.js";
import { describeValue } from "../../model/instance-faults.js";
import { idSchema } from "../../model/instance.js";
import { MAX_LIST_JOBS } from "../../model/limits.js";
import type { Violation } from "./verification.js";

// Other tools often write null for a figure that they do not have.
const figure = z.number("must be a finite number").nullish();
const choice = <const T extends readonly string[]>(choices: T): z.ZodEnum<{ [K in T[number]]: K }> =>
  z.enum(choices, `must be one of ${choices.join(", ")}`);

const RESOURCE = "must be a number greater than 0";
const SLACK = "must be a number, 0 or greater";

const PATTERN = "must be the letters A and B, one for each job in running order";

const jobSchema = z.object(
  {
    job: z.int("must be the job's row in the workload, from 1"),
    resource: z.number(RESOURCE).positive(RESOURCE),
    name: z.string("must be a string").nullish(),
    start: figure,
    processingTime: figure,
    completion: figure,
    dueDate: figure,
    earliness: figure,
    tardiness: figure,
  },
  "must be an object with job and resource",
);

const agentSchema = z.object(
  {
    cost: figure,
    publishedCost: figure,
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

const claimSchema = z.object(
  {
    id: idSchema.nullish(),
    status: choice(STATUSES).nullish(),
    method: choice(METHODS).nullish(),
    clock: choice(CLOCKS).nullish(),
    minBound: figure,
    bound: figure,
    pattern: z
      .string(PATTERN)
      .regex(/^[AB]+$/, PATTERN)
      .nullish(),
    lowerBound: figure,
    blocksCost: figure,
  },
  "must be an object with order and agents",
);

const scheduleSchema = z.object({
  order: choice(ORDERS).nullish(),
  cost: figure,
  makespan: figure,
  optimality: choice(OPTIMALITIES).nullish(),
  agents: z.object({ A: agentSchema, B: agentSchema }, "must be an object with A and B"),
});

/** Without a pattern, the order is all that tells which agent runs when. */
const blocksSchema = scheduleSchema.extend({ order: choice(ORDERS) });

/** What a result says of itself, whether or not it holds a schedule. */
export type Claim = z.infer<typeof claimSchema>;
export type ClaimedSchedule = z.infer<typeof scheduleSchema>;
export type ClaimedAgent = z.infer<typeof agentSchema>;

type Read<T> = { value: T; violations?: undefined } | { value?: undefined; violations: Violation[] };

export const readClaim = (input: unknown): Read<Claim> => read(claimSchema, input);
export const readSchedule = (input: unknown, { pattern }: Claim): Read<ClaimedSchedule> =>
  read(pattern ? scheduleSchema : blocksSchema, input);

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
