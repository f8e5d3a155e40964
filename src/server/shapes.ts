import { z } from "zod";
import { parseColumns } from "../formats/read/table/titles.js";
import { batchIdSchema, batchStatusSchema, prioritySchema, workerStatusSchema } from "../model/batch.js";
import { CLOCKS, METHODS } from "../model/choices.js";
import type { Overrides } from "../model/instance.js";
import { instanceSchema } from "../model/json-schema.js";
import { resultSchema } from "../model/result.js";
import { PROBLEM_TYPE, problemSchema } from "./problem.js";

/** The shapes that OpenAPI lists by name. */
export const namedShapes = z
  .registry<{ id: string }>()
  .add(instanceSchema, { id: "Instance" })
  .add(resultSchema, { id: "Result" })
  .add(batchStatusSchema, { id: "BatchStatus" })
  .add(workerStatusSchema, { id: "WorkerStatus" })
  .add(problemSchema, { id: "Problem" });

/** A query's values are text. Number() alone would read a blank as 0. */
export function queryNumber(schema: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((value) => (typeof value === "string" && /^[\d.]+$/.test(value) ? Number(value) : value), schema);
}

export const wholeFrom = (least: number): z.ZodNumber =>
  z.int(`must be a whole number from ${least}`).min(least, `must be a whole number from ${least}`);

const WAIT_RULE = "must be a number of seconds from 0 to 3600";
export const waitSeconds = queryNumber(z.number(WAIT_RULE).min(0, WAIT_RULE).max(3600, WAIT_RULE));

/** A parameter that may be repeated. */
export const queryTexts = z.union([z.string(), z.array(z.string())]).optional();

export const queryFlag = z.stringbool("must be true or false").default(false);

/** A misspelt parameter is refused, because ignoring it would give a wrong answer that looks right. */
export function query<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const accepted = Object.keys(shape).join(", ") || "none";
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? `Unknown parameter ${issue.keys[0]}; accepted: ${accepted}` : undefined,
  });
}

export const batchParams = z.object({ id: batchIdSchema });

const EFFORT_RULE = "must be a number above 0";

export const submissionFields = {
  priority: queryNumber(prioritySchema).optional().describe("From 1, which runs first, to 1000. Default 100"),
  method: z.enum(METHODS).optional().describe("Replaces every instance's method"),
  clock: z.enum(CLOCKS).optional().describe("Replaces every instance's clock"),
  interleave: z.stringbool("must be true or false").optional().describe("Replaces every instance's interleave"),
  effort: queryNumber(z.number(EFFORT_RULE).positive(EFFORT_RULE))
    .optional()
    .describe("Replaces every instance's effort"),
  column: queryTexts.describe("The column of a table that holds a field, as in `instance=scenario`; may be repeated"),
};

export type SubmissionQuery = z.output<z.ZodObject<typeof submissionFields>>;

export function overridesIn({ method, clock, interleave, effort }: SubmissionQuery): Overrides {
  return { method, clock, interleave, effort };
}

export const columnsIn = ({ column = [] }: SubmissionQuery): ReturnType<typeof parseColumns> =>
  parseColumns([column].flat());

export function content(description: string, byType: Record<string, z.ZodType>): object {
  return {
    description,
    content: Object.fromEntries(Object.entries(byType).map(([type, schema]) => [type, { schema }])),
  };
}

export const problems = { default: content("What went wrong", { [PROBLEM_TYPE]: problemSchema }) };
export const statusReply = (description: string): object =>
  content(description, { "application/json": batchStatusSchema });
