import { z } from "zod";
import { type AgentName, type Clock, CLOCKS, type Method, METHODS } from "./choices.js";
import {
  clockFault,
  type Fault,
  factorsFaults,
  lengthFaults,
  metaFault,
  namesFaults,
  workloadFaults,
} from "./instance-faults.js";
import { MAX_INTERLEAVED_JOBS, MAX_LIST_JOBS, MAX_MATRIX_JOBS, MAX_META_BYTES } from "./limits.js";

type Found = Fault[] | Fault | undefined;

function report(payload: z.core.ParsePayload, found: Found): void {
  if (!found) return;
  for (const { message, path, code } of Array.isArray(found) ? found : [found]) {
    payload.issues.push({ code: "custom", message, path, params: { code }, input: payload.value });
  }
}

/** A field that one plain loop checks, because a zod call for each of 4,000,000 cells would cost more than solving. */
function bulk<T>(findFault: (value: unknown) => Found, jsonSchema: z.GlobalMeta): z.ZodType<T, T> {
  return z
    .unknown()
    .check((payload) => report(payload, findFault(payload.value)))
    .meta(jsonSchema) as z.ZodType<T, T>;
}

const POSITIVE = "must be a number greater than 0";
const NOT_NEGATIVE = "must be a number, 0 or greater";
const SHARE = "must be a number greater than 0 and less than 1";
const positive = z.number(POSITIVE).positive(POSITIVE);
const notNegative = z.number(NOT_NEGATIVE).nonnegative(NOT_NEGATIVE);

const arrayOf = (items: object, maxItems: number): z.GlobalMeta => ({ type: "array", items, minItems: 1, maxItems });
const positives = (maxItems: number): z.GlobalMeta => arrayOf({ type: "number", exclusiveMinimum: 0 }, maxItems);
const oneOf = (choices: readonly string[]): string => `must be "${choices.join('" or "')}"`;

export const agentSchema = z
  .strictObject(
    {
      budget: positive.describe("The resource that the agent's jobs share"),
      earlinessCost: notNegative.describe("Per unit of time that a job is early"),
      tardinessCost: positive.describe("Per unit of time that a job is late"),
      slackCost: notNegative.describe("Per unit of the agent's slack"),
      workload: bulk<number[] | number[][]>(workloadFaults, {
        description: "A square matrix (row = job, column = position), or one number per job",
        anyOf: [arrayOf(positives(MAX_MATRIX_JOBS), MAX_MATRIX_JOBS), positives(MAX_LIST_JOBS)],
      }),
      positionFactors: bulk<number[]>(factorsFaults, {
        description: "With one workload per job: what each position multiplies it by",
        ...positives(MAX_LIST_JOBS),
      }).optional(),
      jobNames: bulk<string[]>(namesFaults, {
        description: "One name per job, returned unchanged",
        ...arrayOf({ type: "string" }, MAX_LIST_JOBS),
      }).optional(),
    },
    "must be an object with budget, earlinessCost, tardinessCost, slackCost and workload",
  )
  .check((payload) => {
    if (payload.issues.length === 0) report(payload, lengthFaults(payload.value));
  });

export const agentsSchema = z.strictObject({ A: agentSchema, B: agentSchema }, "must be an object with A and B");

export const idSchema = z.union([z.string(), z.number()], "must be a string or a finite number");

export const instanceSchema = z
  .strictObject(
    {
      id: idSchema.optional().describe("Returned unchanged"),
      meta: bulk<unknown>(metaFault, {
        description: `Any JSON of up to ${MAX_META_BYTES} bytes, returned unchanged`,
      }).optional(),
      kappa: positive.describe("A job's basic time is (workload / resource) to this power"),
      deteriorationRate: notNegative.describe("The time that a job gains per unit of age"),
      bound: notNegative.describe("The most that B's cost may be"),
      method: z.enum(METHODS, oneOf(METHODS)).optional().describe("exact unless given"),
      clock: z.enum(CLOCKS, oneOf(CLOCKS)).optional().describe("What a job's age counts; agent unless given"),
      minLastShare: z
        .number(SHARE)
        .gt(0, SHARE)
        .lt(1, SHARE)
        .optional()
        .describe("The least share of its budget that an agent's last job gets, for the exact method"),
      interleave: z
        .boolean("must be true or false")
        .optional()
        .describe("Search all schedules, not only those that run each agent as one block"),
      effort: positive.optional().describe("How much of that search may be done, in counted steps; 1 unless given"),
      agents: agentsSchema,
    },
    "must be an object with kappa, deteriorationRate, bound and agents",
  )
  .check((payload) => {
    report(payload, clockFault(payload.value));
    if (payload.value.interleave === true && payload.issues.length === 0)
      report(payload, interleavingFault(payload.value));
  });

function interleavingFault(instance: {
  method?: Method;
  clock?: Clock;
  agents: Record<AgentName, Agent>;
}): Fault | undefined {
  if (instance.method === "published") {
    return {
      path: ["interleave"],
      message: "goes only with the exact method: the published one runs each agent as one block",
    };
  }
  if (instance.clock !== "machine") return undefined;
  for (const name of ["A", "B"] as const) {
    const jobs = instance.agents[name].workload.length;
    if (jobs <= MAX_INTERLEAVED_JOBS) continue;
    const message = `has ${jobs} jobs, but the limit with interleave is ${MAX_INTERLEAVED_JOBS}`;
    return { path: ["agents", name, "workload"], message, code: "limit_exceeded" };
  }
  return undefined;
}

export type Instance = z.infer<typeof instanceSchema>;
export type Agent = z.infer<typeof agentSchema>;
