import { unreadable } from "../../formats/read/bytes.js";
import type { ReadResult } from "../../formats/read/results.js";
import { describeError } from "../../formats/write/wording.js";
import { STATUSES } from "../../model/choices.js";
import { isRecord } from "../../model/rules.js";
import type { Result, Varied } from "../../model/result.js";
import type { Answer, GroupValue } from "./data.js";
import type { Grouping } from "./grouping.js";

/** The results of a file or a batch, not yet checked. */
export interface Run {
  name: string;
  results: AsyncIterable<ReadResult>;
}

/** What a comparison needs of a result. */
export interface Outcome extends Answer, Pick<Result, "index" | "id" | "varied"> {
  group: GroupValue[];
  /** Of both agents, if the result shows them. */
  jobs?: number;
  bound?: number;
}

const isAmount = (value: unknown): value is number => typeof value === "number" && value >= 0 && value < Infinity;
const isScalar = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

function faultIn(result: Record<string, unknown>): string | undefined {
  const { status = "solved", cost, index, varied, solveSeconds } = result;
  if ("points" in result) return "it is a frontier";
  if (result.status === undefined && "kappa" in result) return "it is an instance. Solve it first";
  if (!STATUSES.includes(status as Answer["status"])) return `its status must be one of ${STATUSES.join(", ")}`;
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

/** Other programs write null where they have no value. */
function withoutNulls(result: Record<string, unknown>): Record<string, unknown> {
  for (const field in result) if (result[field] === null) result[field] = undefined;
  return result;
}

/**
 * Anything that is no result ends the comparison, since the figures would not be those of the whole run. A result
 * without an index gets its place in the run, and `isIndexed` is then false.
 */
export async function* outcomesOf(
  { name, results }: Run,
  grouping: Grouping,
): AsyncGenerator<[outcome: Outcome, isIndexed: boolean], void> {
  let place = 0;
  for await (const read of results) {
    if ("error" in read) throw unreadable(name, describeError({ ...read.error, file: undefined }));
    const result = isRecord(read.value) ? withoutNulls(read.value) : undefined;
    const fault = result ? faultIn(result) : "it is not an object";
    if (!result || fault)
      throw unreadable(name, `${read.line ? `line ${read.line}` : "a value"} is not a result: ${fault}`);
    const {
      index,
      id,
      varied,
      status = "solved",
      cost,
      solveSeconds,
      agents,
    } = result as Partial<Outcome> & { agents?: unknown };
    const outcome: Outcome = {
      index: index ?? place,
      id: typeof id === "string" || typeof id === "number" ? id : undefined,
      varied: varied && Object.keys(varied as Varied).length > 0 ? varied : undefined,
      group: grouping.valuesOf(result),
      status,
      cost: status === "solved" ? cost : undefined,
      solveSeconds,
      bound: isAmount(result.bound) ? result.bound : undefined,
      jobs: (isRecord(agents) && jobsIn(agents.A) + jobsIn(agents.B)) || undefined,
    };
    yield [outcome, index !== undefined];
    place++;
  }
  if (place === 0) throw unreadable(name, "it holds no results");
}

/** Without the fields' names, which would take as many bytes as their values. */
export function packOutcome({ index, id, varied, group, status, cost, solveSeconds, jobs, bound }: Outcome): string {
  return JSON.stringify([index, id, varied, group, STATUSES.indexOf(status), cost, solveSeconds, jobs, bound]);
}

export function unpackOutcome(text: string): Outcome {
  const fields = (JSON.parse(text) as unknown[]).map((field) => field ?? undefined);
  const [index, id, varied, group, status, cost, solveSeconds, jobs, bound] = fields;
  return { index, id, varied, group, status: STATUSES[status as number], cost, solveSeconds, jobs, bound } as Outcome;
}
