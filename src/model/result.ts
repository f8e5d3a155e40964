import { z } from "zod";
import { CLOCKS, METHODS, OPTIMALITIES, ORDERS } from "./choices.js";
import { MAX_FAULTS } from "./limits.js";

const resultErrorSchema = z.object({
  code: z.enum([
    "syntax_error",
    "invalid_instance",
    "unknown_field",
    "limit_exceeded",
    "out_of_range",
    "time_limit",
    "solver_crashed",
    "worker_lost",
    "input_lost",
  ]),
  message: z.string(),
  path: z.string().optional().describe("The field at fault, such as agents.A.workload[2][0]"),
  file: z.string().optional(),
  line: z.int().optional().describe("The line or row of the input, from 1"),
});

const scheduledJobSchema = z.object({
  job: z.int().describe("The job's row in the workload, from 1"),
  name: z.string().optional(),
  resource: z.number(),
  start: z.number(),
  processingTime: z.number(),
  completion: z.number(),
  dueDate: z.number(),
  earliness: z.number(),
  tardiness: z.number(),
});

const agentScheduleSchema = z.object({
  cost: z.number(),
  publishedCost: z.number().optional().describe("The paper's cost, for the published method"),
  slack: z.number(),
  jobs: z.array(scheduledJobSchema).describe("In sequence"),
});

const identity = {
  index: z.int().describe("The instance's place in its batch, from 0"),
  id: z.union([z.string(), z.number()]).optional(),
  meta: z.unknown().optional(),
  varied: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .optional()
    .describe("The values that --vary gave this instance, by field"),
  solveSeconds: z.number().optional().describe("With --timing: the solver's time, without reading and writing"),
};

const analysis = {
  method: z.enum(METHODS),
  clock: z.enum(CLOCKS),
  minBound: z.number().describe("The least bound at which this method finds a schedule"),
  bound: z.number().optional().describe("The instance's bound on B's cost. Results stored by earlier releases lack it"),
};

const solvedSchema = z.object({
  ...identity,
  status: z.literal("solved"),
  ...analysis,
  order: z.enum(ORDERS).describe("The agent whose last job comes first, then the other"),
  cost: z.number().describe("A's cost"),
  makespan: z.number(),
  optimality: z.enum(OPTIMALITIES),
  pattern: z.string().optional().describe("With interleave: whose job runs at each place, such as ABABBA"),
  lowerBound: z.number().optional().describe("With interleave: no schedule costs A less"),
  blocksCost: z.number().optional().describe("With interleave: A's cost without it"),
  agents: z.object({ A: agentScheduleSchema, B: agentScheduleSchema }),
});

const infeasibleSchema = z.object({
  ...identity,
  status: z.literal("infeasible"),
  ...analysis,
  message: z.string().describe("What would make the instance feasible"),
});

export const resultSchema = z.discriminatedUnion("status", [
  solvedSchema,
  infeasibleSchema,
  z.object({
    ...identity,
    status: z.literal("invalid"),
    error: resultErrorSchema,
    errors: z
      .array(resultErrorSchema)
      .optional()
      .describe(`If there are several faults: the first ${MAX_FAULTS}, starting with error`),
  }),
  z.object({ ...identity, status: z.literal("failed"), error: resultErrorSchema }),
  z.object({ ...identity, status: z.literal("cancelled") }),
]);

export type Result = z.infer<typeof resultSchema>;
export type SolvedResult = z.infer<typeof solvedSchema>;
export type InfeasibleResult = z.infer<typeof infeasibleSchema>;
export type ResultError = z.infer<typeof resultErrorSchema>;
export type AgentSchedule = z.infer<typeof agentScheduleSchema>;
export type ScheduledJob = z.infer<typeof scheduledJobSchema>;
export type Varied = NonNullable<Result["varied"]>;
