import { z } from "zod";
import { instanceSchema } from "./instance.js";
import { resultSchema } from "./result.js";

export const SCHEMA_NAMES = ["instance", "result"] as const;
export type SchemaName = (typeof SCHEMA_NAMES)[number];

const [solved, ...unsolved] = resultSchema.options;
const schedule = solved.shape.agents.shape.A;
const sequence = z.array(z.int()).describe("With --summary, in place of jobs: their numbers in running order");
const agent = z.union([schedule, schedule.omit({ jobs: true }).extend({ sequence })]);

const SCHEMAS: Record<SchemaName, z.ZodType> = {
  // An editor finds the schema by that key, which the readers ignore.
  instance: instanceSchema.safeExtend({ $schema: z.string().optional() }),
  result: z.discriminatedUnion("status", [solved.extend({ agents: z.object({ A: agent, B: agent }) }), ...unsolved]),
};

/** The text of the schema's file. Read as input, a result's schema allows the fields that later releases will add. */
export function jsonSchemaOf(name: SchemaName): string {
  const schema = z.toJSONSchema(SCHEMAS[name].meta({ title: `A slackq ${name}` }), { io: "input" });
  return `${JSON.stringify(schema, undefined, 2)}\n`;
}
