import { distance } from "fastest-levenshtein";
import type { z } from "zod";
import { messageOf } from "./errors.js";
import { type Faults, withFaults } from "./faults.js";
import { AGENT_NAMES } from "./choices.js";
import { isRecord } from "./rules.js";
import { clockFault, describeValue, type Fault, lengthFaults, metaFault, shorten } from "./instance-faults.js";
import { agentSchema, agentsSchema, idSchema, type Instance, instanceSchema } from "./instance.js";
import { MAX_FAULTS } from "./limits.js";
import { locateAll, originOf } from "./origin.js";
import type { Result, ResultError } from "./result.js";

export type Checked = { instance: Instance; error?: undefined } | ({ instance?: undefined } & Faults);

/** The instance, or what is wrong with it. Never throws. */
export function checkInstance(input: unknown): Checked {
  try {
    const parsed = instanceSchema.safeParse(input);
    if (parsed.success) return { instance: parsed.data };
    const origin = originOf(input);
    const faults = origin?.faults ?? withFaults(explainAll(parsed.error.issues, input));
    return origin ? locateAll(faults, origin) : faults;
  } catch (cause) {
    // A getter or a proxy can throw while it is read.
    return { error: { code: "invalid_instance", message: `the instance could not be read: ${messageOf(cause)}` } };
  }
}

/** As much of `id` and `meta` as a result can carry, from input that may be anything. */
export function usableIdentity(input: unknown): Pick<Result, "id" | "meta"> {
  const identity: Pick<Result, "id" | "meta"> = {};
  try {
    const { id, meta } = input as Record<string, unknown>;
    const parsed = idSchema.safeParse(id);
    if (parsed.success) identity.id = parsed.data === 0 ? 0 : parsed.data;
    if (meta !== undefined && !metaFault(meta)) identity.meta = meta;
  } catch {
    // The result's error already says that the input is unreadable.
  }
  return identity;
}

/** Such as `agents.A.workload[2][0]`. */
export function formatPath(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey, depth: number): string =>
    typeof key === "number" ? `[${key}]` : `${depth > 0 ? "." : ""}${shorten(String(key))}`;
  return path.map(step).join("");
}

export function valueAt(input: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], input);
}

/** Unknown fields come first. A misspelt or misplaced field is also a missing one, which goes without saying. */
function explainAll(issues: z.core.$ZodIssue[], input: unknown): ResultError[] {
  const unknown = issues
    .flatMap((issue) =>
      issue.code === "unrecognized_keys" ? issue.keys.slice(0, MAX_FAULTS).map((key) => ({ issue, key })) : [],
    )
    .map(({ issue, key }) => unknownField(issue.path, key));
  const isMeant = ({ path }: z.core.$ZodIssue): boolean =>
    unknown.some(({ meant }) => meant !== undefined && meant === path.at(-1)) && valueAt(input, path) === undefined;
  const others = issues.filter((issue) => issue.code !== "unrecognized_keys" && !isMeant(issue));
  const errors = [...unknown.map(({ error }) => error), ...others.map((issue) => explain(issue, input))];
  const further = faultsBetweenFields(input).map(errorOf);
  return [...errors, ...further.filter(({ path }) => errors.every((error) => error.path !== path))];
}

/** The schema compares fields only once each of them is sound. */
function faultsBetweenFields(input: unknown): Fault[] {
  if (!isRecord(input)) return [];
  const ofAgents = AGENT_NAMES.flatMap((name) => {
    const agent = valueAt(input, ["agents", name]);
    const faults = isRecord(agent) ? lengthFaults(agent) : [];
    return faults.map((fault) => ({ ...fault, path: ["agents", name, ...fault.path] }));
  });
  return ofAgents.concat(clockFault(input) ?? []);
}

function errorOf({ code, message, path }: Omit<Fault, "path"> & { path: PropertyKey[] }): ResultError {
  return { code: code ?? "invalid_instance", message: `${formatPath(path)} ${message}`, path: formatPath(path) };
}

function explain(issue: z.core.$ZodIssue, input: unknown): ResultError {
  if (issue.code === "custom") return errorOf({ ...issue, code: (issue.params as Pick<Fault, "code">).code });
  const path = formatPath(issue.path);
  const message = `${path || "an instance"} ${issue.message}, but is ${describeValue(valueAt(input, issue.path))}`;
  return path ? { code: "invalid_instance", message, path } : { code: "invalid_instance", message };
}

/** The known fields at each depth of an instance. */
const FIELDS = [instanceSchema, agentsSchema, agentSchema].map((schema) => Object.keys(schema.shape));
const HOMES = ["at the top of the instance", "inside agents", "inside agents.A and agents.B"];

function unknownField(parent: PropertyKey[], key: string): { error: ResultError; meant?: string } {
  const path = formatPath([...parent, key]);
  const known = FIELDS[parent.length];
  const home = FIELDS.findIndex((fields) => fields.includes(key));
  const nearest = nearestName(shorten(key), known);
  let advice = `the fields here are ${known.join(", ")}`;
  if (home >= 0) advice = `it belongs ${HOMES[home]}`;
  else if (nearest) advice = `did you mean "${nearest}"?`;
  const error: ResultError = { code: "unknown_field", message: `${path} is not a known field; ${advice}`, path };
  return { error, meant: home >= 0 ? key : nearest };
}

/** The closest name, if it is close enough to be what was meant. */
function nearestName(name: string, known: string[]): string | undefined {
  const given = name.toLowerCase();
  const unlikeness = (field: string): number => {
    const edits = distance(given, field.toLowerCase()) / Math.max(given.length, field.length);
    return given.length > 3 && field.toLowerCase().includes(given) ? edits / 2 : edits;
  };
  const nearest = known.reduce((best, field) => (unlikeness(field) < unlikeness(best) ? field : best));
  return unlikeness(nearest) < 0.5 ? nearest : undefined;
}
