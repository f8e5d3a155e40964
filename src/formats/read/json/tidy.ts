import { AGENT_NAMES } from "../../../model/choices.js";
import { AGENT_SCALARS, INSTANCE_SCALARS } from "../../../model/fields.js";
import { flagOf, isRecord, plainNumber } from "../../../model/rules.js";
import { NO_BOUND, spellsInfinity, spellsMissing } from "../spellings.js";

const INSTANCE_FIELDS = [...INSTANCE_SCALARS];
const AGENT_FIELDS = [...AGENT_SCALARS.keys()];

/**
 * Undoes, in place, what exports do to an instance: numbers in quotes, words in capitals, stand-ins for a field that
 * was left empty, and what comes of R and Octave not telling a value from an array of one. Anything doubtful, such as
 * "1,234", stays for validation to refuse.
 */
export function tidyInstance(instance: Record<string, unknown>): void {
  if (instance.$schema !== undefined) delete instance.$schema;
  if (instance.id !== undefined && typeof instance.id !== "string") {
    instance.id = unboxed(instance.id);
    if (isAbsent(instance.id)) delete instance.id;
  }
  for (const [field, rule] of INSTANCE_FIELDS) {
    if (instance[field] === undefined) continue;
    const value = unboxed(instance[field]);
    if (rule.optional && (isAbsent(value) || value === "" || isMissingText(value))) delete instance[field];
    else if (typeof value !== "string") instance[field] = value;
    else if (rule.isFlag) instance[field] = flagOf(value) ?? value;
    else instance[field] = rule.words ? asWord(value, rule.words) : asNumber(value);
  }
  const { bound } = instance;
  if (bound === Infinity || (typeof bound === "string" && spellsInfinity(bound.trim()))) instance.bound = NO_BOUND;
  const agents = unboxRecord(instance, "agents");
  if (!agents) return;
  for (const name of AGENT_NAMES) {
    const agent = unboxRecord(agents, name);
    if (agent) tidyAgent(agent);
  }
}

function tidyAgent(agent: Record<string, unknown>): void {
  for (const field of AGENT_FIELDS) {
    const value = agent[field];
    if (value !== undefined && typeof value !== "number") agent[field] = asNumber(unboxed(value));
  }
  if (agent.workload !== undefined) agent.workload = asWorkload(agent.workload);
  const { jobNames, positionFactors } = agent;
  if (isAbsent(unboxed(jobNames))) delete agent.jobNames;
  else if (jobNames !== undefined) agent.jobNames = asList(jobNames, "string", asName);
  if (isAbsent(unboxed(positionFactors)) || isMissingText(unboxed(positionFactors))) delete agent.positionFactors;
  else if (positionFactors !== undefined) agent.positionFactors = asList(positionFactors, "number", asNumber);
}

function asWorkload(workload: unknown): unknown {
  // Read through Reflect for the reason given at `isMatrix`.
  if (!Array.isArray(workload) || !Array.isArray(Reflect.get(workload, 0))) return asList(workload, "number", asNumber);
  // Several rows of one number are no matrix. They are a list as a column, or with each number boxed.
  const isColumn = workload.length > 1 && workload.every((row) => Array.isArray(row) && row.length === 1);
  if (isColumn) return asList(workload, "number", asNumber);
  for (const row of workload) if (Array.isArray(row)) asList(row, "number", asNumber);
  return workload;
}

/** Converts the items that are not of this type, in place. One item alone becomes a list. */
function asList(list: unknown, type: "number" | "string", convert: (item: unknown) => unknown): unknown {
  if (!Array.isArray(list)) {
    const item = convert(list);
    return typeof item === type ? [item] : list;
  }
  for (let index = 0; index < list.length; index++) {
    const isSound = type === "number" ? typeof list[index] === "number" : typeof list[index] === "string";
    if (!isSound) list[index] = convert(unboxed(list[index]));
  }
  return list;
}

function unboxed(value: unknown): unknown {
  return Array.isArray(value) && value.length === 1 && !Array.isArray(value[0]) ? value[0] : value;
}

/** R writes a data frame of one row as an array of one object. */
function unboxRecord(parent: Record<string, unknown>, field: string): Record<string, unknown> | undefined {
  const value = unboxed(parent[field]);
  return isRecord(value) ? (parent[field] = value) : undefined;
}

/** Octave writes [] for nothing, R's jsonlite {}, and pandas NaN. */
function isAbsent(value: unknown): boolean {
  if (typeof value !== "object") return Number.isNaN(value);
  return value === null || (Array.isArray(value) ? value : Object.keys(value)).length === 0;
}

function isMissingText(value: unknown): boolean {
  return typeof value === "string" && spellsMissing(value);
}

function asNumber(value: unknown): unknown {
  return typeof value === "string" ? (plainNumber(value.trim()) ?? value) : value;
}

/** A number too large to have kept its digits is left for validation to refuse. */
function asName(value: unknown): unknown {
  if (isAbsent(value)) return "";
  return typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : value;
}

function asWord(text: string, words: readonly string[]): string {
  const word = text.trim().normalize("NFKC").toLowerCase();
  return words.includes(word) ? word : text;
}
