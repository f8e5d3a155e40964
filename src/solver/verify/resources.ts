// Holds an agent's resources to its budget, its jobs' limits and the floor of its last job.
import type { AgentName } from "../../model/choices.js";
import type { GeneralInstance } from "../../model/instance.js";
import { rulesOf } from "./cost.js";
import type { JobRun } from "./run.js";
import type { Findings } from "./verification.js";

export function checkResources(instance: GeneralInstance, name: AgentName, runs: JobRun[], findings: Findings): void {
  const { budget, jobNames } = instance.agents[name]!;
  const spent = runs.reduce((sum, { resource }) => sum + resource, 0);
  if (budget !== undefined && findings.exceeds(spent, budget)) {
    findings.add(
      "over_budget",
      `agents.${name}.jobs`,
      `${name}'s resources sum to ${spent}, but its budget is ${budget}`,
    );
  }
  runs.forEach(({ job, resource, minResource, maxResource }, position) => {
    const isBelow = findings.exceeds(minResource, resource);
    if (!isBelow && !findings.exceeds(resource, maxResource)) return;
    const called = jobNames ? ` (${JSON.stringify(jobNames[job - 1])})` : "";
    const limit = isBelow ? `minResource is ${minResource}` : `maxResource is ${maxResource}`;
    findings.add(
      isBelow ? "below_min_resource" : "above_max_resource",
      `agents.${name}.jobs[${position}].resource`,
      `${name}'s job ${job}${called} gets ${resource}, but its ${limit}`,
    );
  });
}

export function checkAssumesFloor(
  { agents, minLastShare }: GeneralInstance,
  name: AgentName,
  claimed: boolean | null | undefined,
  runs: JobRun[],
  findings: Findings,
): void {
  if (typeof claimed !== "boolean") return;
  const agent = agents[name]!;
  const hasShare = minLastShare !== undefined || runs.some(({ minResource }) => minResource === 0);
  const actual = rulesOf(agent).dueDates === "slack" && agent.budget !== undefined && hasShare;
  if (claimed !== actual) findings.misreported(`agents.${name}.assumesFloor`, `${claimed}`, `${actual}`);
}

/** Only a floor that the instance asks for binds other tools. The default one is this solver's own choice. */
export function checkLastShare(instance: GeneralInstance, name: AgentName, runs: JobRun[], findings: Findings): void {
  const { minLastShare, method, kappa } = instance;
  const agent = instance.agents[name]!;
  const { resource, minResource, maxResource, resourcePrice } = runs[runs.length - 1];
  if (rulesOf(agent).dueDates !== "slack" || agent.budget === undefined) return;
  if (minResource > 0 && minLastShare === undefined) return;
  // An only job gets the whole budget. Less can save something only if resource has a price.
  if (runs.length === 1 && resourcePrice === 0) return;

  const isAsked = minLastShare !== undefined && runs.length > 1;
  const reserved = runs.slice(0, -1).reduce((sum, run) => sum + run.minResource, 0);
  const share = resource / (agent.budget - reserved);
  const isBelow = findings.exceeds(isAsked ? minLastShare : defaultShare(runs, kappa), share);
  if (!isBelow || (maxResource < Infinity && findings.agree(resource, maxResource))) return;
  const whole = reserved > 0 ? "what the other jobs' minimums leave of the budget" : "the budget";
  const floor = isAsked ? `minLastShare, ${minLastShare}` : "the share that ends its block soonest";
  const fact = `${name}'s last job gets ${share} of ${whole}, which is less than ${floor}`;
  if (isAsked && method === "exact") {
    findings.add("below_min_last_share", `agents.${name}.jobs[${runs.length - 1}].resource`, fact);
  } else {
    findings.notes.push(`${fact}. The optimum keeps to that floor, so this schedule may cost less than it.`);
  }
}

/**
 * The last job's share that would end this sequence soonest, as one block at the mean rate of deterioration (Eqs. 20,
 * 21). The floor is that of the best sequence before the same last job, and so is at least this.
 */
function defaultShare(runs: JobRun[], kappa: number): number {
  const last = runs.length - 1;
  const logGrowth = runs.reduce((sum, run) => sum + Math.log1p(run.deteriorationRate), 0) / runs.length;
  const weightBesideLast = ({ logWorkload }: JobRun, position: number): number =>
    Math.exp(((last - position) * logGrowth + kappa * (logWorkload - runs[last].logWorkload)) / (kappa + 1));
  return 1 / runs.reduce((sum, run, position) => sum + weightBesideLast(run, position), 0);
}
