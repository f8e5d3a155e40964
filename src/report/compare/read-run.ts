// Reads a run's results, which may be another program's, down to what a comparison needs.
import { unreadable } from "../../formats/read/bytes.js";
import type { ReadResult } from "../../formats/read/result-table/claimed.js";
import { describeError } from "../../formats/write/wording.js";
import { type Objective, OBJECTIVES, STATUSES } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import type { Result, Varied } from "../../model/result.js";
import { isRecord, plainNumber, quoted } from "../../model/rules.js";
import type { GroupValue, RunResult } from "./data.js";

const MOST_NAMES = 12;

/** A table holds `meta` as JSON text. */
function parsedMeta(meta: unknown): unknown {
  if (typeof meta !== "string" || !meta.startsWith("{")) return meta;
  try {
    return JSON.parse(meta);
  } catch {
    return meta;
  }
}

/** A key may have dots of its own, as `agents.A.budget` has in `varied`. */
function valueAt(holder: unknown, path: string): unknown {
  if (!isRecord(holder)) return undefined;
  if (Object.hasOwn(holder, path)) return holder[path];
  const dot = path.indexOf(".");
  return dot < 0 ? undefined : valueAt(valueAt(holder, path.slice(0, dot)), path.slice(dot + 1));
}

/** A table cannot tell 10 from "10", or an empty text from none, so no format does. */
function asGroupValue(value: unknown): GroupValue {
  if (value === undefined || value === null || value === "") return null;
  const text = typeof value === "string" ? value : JSON.stringify(value);
  const number = plainNumber(text);
  return String(number) === text ? number! : text;
}

/** Finds the values by which results are grouped: a varied field, or else one of `meta`. */
export class Grouping {
  readonly #fields: string[];
  readonly #found = new Set<string>();
  /** Some of the fields that the results do have. */
  readonly #names = new Set<string>();

  constructor(fields: string[]) {
    this.#fields = fields;
  }

  valuesOf(result: Record<string, unknown>): GroupValue[] {
    if (this.#fields.length === 0) return [];
    const { varied } = result;
    const meta = parsedMeta(result.meta);
    if (this.#found.size < this.#fields.length && this.#names.size < MOST_NAMES) {
      for (const holder of [varied, meta]) if (isRecord(holder)) for (const name in holder) this.#names.add(name);
      if (meta !== undefined && !isRecord(meta)) this.#names.add("meta");
    }
    return this.#fields.map((field) => {
      const value = asGroupValue(valueAt(varied, field) ?? valueAt(meta, field) ?? valueAt({ meta, varied }, field));
      if (value !== null) this.#found.add(field);
      return value;
    });
  }

  /** Once all results have been seen. */
  requireFound(): void {
    const missing = this.#fields.find((field) => !this.#found.has(field));
    if (missing === undefined) return;
    const names = [...this.#names].slice(0, MOST_NAMES).map(quoted).join(", ");
    const help = names ? `They have ${names}` : "They have neither. Give the instances a meta, or give generate a list";
    throw new SlackqError("usage", `No result has ${quoted(missing)} in its meta or as a varied field. ${help}`);
  }
}

/** The results of a file or a batch, not yet checked. */
export interface Run {
  name: string;
  results: AsyncIterable<ReadResult>;
}

/** What a comparison needs of a result. */
export interface RunEntry extends RunResult, Pick<Result, "index" | "id" | "varied"> {
  group: GroupValue[];
  /** Of both agents, if the result shows them. */
  jobs?: number;
  bound?: number;
  /** The place of A's in `OBJECTIVES`, if the result shows it. */
  objective?: number;
}

const isAmount = (value: unknown): value is number => typeof value === "number" && value >= 0 && value < Infinity;
const isScalar = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

function faultIn(result: Record<string, unknown>): string | undefined {
  const { status = "solved", cost, index, varied, solveSeconds } = result;
  if ("points" in result) return "it is a frontier";
  if (result.status === undefined && "kappa" in result) return "it is an instance. Solve it first";
  if (!STATUSES.includes(status as RunResult["status"])) return `its status must be one of ${STATUSES.join(", ")}`;
  if (status === "solved" && !isAmount(cost)) return "it needs a cost, as a number of 0 or more";
  if (index !== undefined && !(isAmount(index) && Number.isSafeInteger(index)))
    return "its index must be a whole number";
  if (solveSeconds !== undefined && !isAmount(solveSeconds)) return "its solveSeconds must be a number of 0 or more";
  if (varied === undefined || (isRecord(varied) && Object.values(varied).every(isScalar))) return undefined;
  return "its varied must give each field a value";
}

function jobsIn(agent: unknown): number {
  const jobs = isRecord(agent) && (agent.jobs ?? agent.sequence);
  return Array.isArray(jobs) ? jobs.length : NaN;
}

/** Of our own results, those of the paper's model name none. Another program's may simply leave it out. */
function objectiveShownIn({ agents, optimality }: Record<string, unknown>): number | undefined {
  const named = isRecord(agents) && isRecord(agents.A) ? agents.A.objective : undefined;
  const at = OBJECTIVES.indexOf((named ?? (optimality && "slackMax")) as Objective);
  return at < 0 ? undefined : at;
}

/** Other programs write null where they have no value. */
function withoutNulls(result: Record<string, unknown>): Record<string, unknown> {
  for (const field in result) if (result[field] === null) result[field] = undefined;
  return result;
}

/**
 * Anything that is no result ends the comparison, since the figures would not be those of the whole run. A result
 * without an index gets its place in the run, and `isIndexed` is then false.
 */
export async function* entriesOf(
  { name, results }: Run,
  grouping: Grouping,
): AsyncGenerator<[entry: RunEntry, isIndexed: boolean], void> {
  let place = 0;
  for await (const read of results) {
    if ("error" in read) throw unreadable(name, describeError({ ...read.error, file: undefined }));
    const result = isRecord(read.value) ? withoutNulls(read.value) : undefined;
    const fault = result ? faultIn(result) : "it is not an object";
    if (!result || fault)
      throw unreadable(name, `${read.line ? `line ${read.line}` : "a value"} is not a result: ${fault}`);
    const { index, id, varied, status = "solved", cost, solveSeconds } = result as Partial<RunEntry>;
    const { agents } = result;
    const entry: RunEntry = {
      index: index ?? place,
      id: typeof id === "string" || typeof id === "number" ? id : undefined,
      varied: varied && Object.keys(varied as Varied).length > 0 ? varied : undefined,
      group: grouping.valuesOf(result),
      status,
      cost: status === "solved" ? cost : undefined,
      solveSeconds,
      bound: isAmount(result.bound) ? result.bound : undefined,
      objective: objectiveShownIn(result),
      jobs: (isRecord(agents) && jobsIn(agents.A) + jobsIn(agents.B)) || undefined,
    };
    yield [entry, index !== undefined];
    place++;
  }
  if (place === 0) throw unreadable(name, "it holds no results");
}

/** Without the fields' names, which would take as many bytes as their values. */
export function packEntry({
  index,
  id,
  varied,
  group,
  status,
  cost,
  solveSeconds,
  jobs,
  bound,
  objective,
}: RunEntry): string {
  return JSON.stringify([
    index,
    id,
    varied,
    group,
    STATUSES.indexOf(status),
    cost,
    solveSeconds,
    jobs,
    bound,
    objective,
  ]);
}

export function unpackEntry(text: string): RunEntry {
  const fields = (JSON.parse(text) as unknown[]).map((field) => field ?? undefined);
  const [index, id, varied, group, status, cost, solveSeconds, jobs, bound, objective] = fields;
  return {
    index,
    id,
    varied,
    group,
    status: STATUSES[status as number],
    cost,
    solveSeconds,
    jobs,
    bound,
    objective,
  } as RunEntry;
}
