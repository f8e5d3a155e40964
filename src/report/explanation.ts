// What a schedule's cost means and what is proved of it, for the terminal, reports and the page alike.
import { formatNumber } from "../formats/write/wording.js";
import { AGENT_NAMES, type AgentName, type Objective } from "../model/choices.js";
import type { CostParts, Result, ResultSummary, SolvedResult, SolvedSummary } from "../model/result.js";
import { isProvedCurve, type NamedCurve } from "./frontier.js";

/** An agent of a result or of an instance. */
type WithObjective = { objective?: Objective | undefined };

interface ObjectiveWords {
  /** What the agent's `slack` is called. Absent if its jobs have no due dates. */
  slack?: "slack" | "due date";
  /** Continues "pays for". */
  pays: string;
}

const WORST_JOB = "the one job whose earliness or tardiness costs most";

const OBJECTIVE_WORDS: Record<Objective, ObjectiveWords> = {
  slackMax: { slack: "slack", pays: `its slack and for ${WORST_JOB}` },
  slackSum: { slack: "slack", pays: "the slack, earliness and tardiness of every job" },
  commonMax: { slack: "due date", pays: `its common due date and for ${WORST_JOB}` },
  commonSum: { slack: "due date", pays: "the common due date, earliness and tardiness of every job" },
  makespan: { pays: "the time at which its last job ends" },
  totalCompletion: { pays: "the sum of the times at which its jobs end" },
};

const PART_NAMES: Record<keyof CostParts, string> = {
  dueDates: "due dates",
  earliness: "earliness",
  tardiness: "tardiness",
  time: "time",
  resource: "resource",
};

/** A result of the paper's model names no objective. */
export const objectiveIn = ({ objective }: WithObjective): Objective => objective ?? "slackMax";

export const slackNameOf = (agent: WithObjective): ObjectiveWords["slack"] => OBJECTIVE_WORDS[objectiveIn(agent)].slack;

/** With one agent a result still has a B, without jobs, which people are not shown. */
export function agentsIn({ agents: { B } }: SolvedResult | SolvedSummary): readonly AgentName[] {
  return ("jobs" in B ? B.jobs : B.sequence).length > 0 ? AGENT_NAMES : ["A"];
}

/** A sentence for each agent whose cost has parts. */
export function explainCosts(result: SolvedResult): string[] {
  return agentsIn(result).flatMap((name) => {
    const { objective, costs } = result.agents[name];
    if (!objective || !costs) return [];
    const parts = (Object.keys(PART_NAMES) as (keyof CostParts)[]).filter((part) => costs[part] > 0);
    const sum = parts.map((part) => `${PART_NAMES[part]} ${formatNumber(costs[part])}`).join(" + ");
    const resource = costs.resource > 0 ? ", and for its resource" : "";
    return `${name} pays for ${OBJECTIVE_WORDS[objective].pays} (${objective})${resource}${sum && `: ${sum}`}.`;
  });
}

/** Under a slack objective the last job's time costs its agent nothing, so every claim of an optimum rests on this. */
const GIVEN_FLOOR = "given a floor for each last job's resource";

/** What is proved of a frontier's costs. */
export function describeCurve({ method, points, assumesFloor = true }: Omit<NamedCurve, "name">): string {
  if (method === "published") return "Costs are as the paper's algorithm finds them, and need not be least.";
  if (!isProvedCurve(points)) return "Where a gap is left, the cost is the best that the search found.";
  return assumesFloor ? `Costs are least, ${GIVEN_FLOOR}.` : "Costs are proved least.";
}

/** The clause that must follow a claim about this result, or nothing. */
export function floorClause(result: SolvedResult): string {
  const floored = agentsIn(result).filter(
    (name) => result.agents[name].assumesFloor ?? slackNameOf(result.agents[name]) === "slack",
  );
  if (floored.length === 0) return "";
  return floored.length > 1 ? `, ${GIVEN_FLOOR}` : `, given a floor for the resource of ${floored[0]}'s last job`;
}

export function describeOptimality(result: SolvedResult): string {
  return {
    global: `optimal${floorClause(result)}`,
    blocks: `optimal among schedules that run each agent as one block${floorClause(result)}`,
    none: "as the paper's algorithm finds it, which need not be optimal",
    bounded: "the best that the search found",
  }[result.optimality];
}

/** The subject of a sentence on the lower bound, which holds only among the schedules that were searched. */
export function noScheduleSearched(result: SolvedResult): string {
  const isAmongAll = result.optimality === "global" || result.pattern !== undefined || agentsIn(result).length === 1;
  return isAmongAll ? "No schedule" : "No schedule that runs each agent as one block";
}

/** In the wider model B's least cost may come from a search, and a result does not say whether that ended in a proof. */
export const isMinBoundProved = ({ agents }: SolvedResult): boolean => agents.A.objective === undefined;

/** An infeasible result has a lower bound only if its search neither found a schedule nor ruled one out. */
export function isUnproved(result: Result | ResultSummary): boolean {
  return result.status === "infeasible" && result.lowerBound !== undefined;
}

export function describeStatus(result: Result | ResultSummary): string {
  return isUnproved(result) ? "infeasible, but not proved so" : result.status;
}
