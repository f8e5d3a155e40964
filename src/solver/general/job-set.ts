// From an instance's fields to an agent's jobs as the solver sees them: defaults, the last job's floor, and the cases
// in which no optimum exists.
import type { AgentName } from "../../model/choices.js";
import { describeJob } from "../../model/cross-checks.js";
import { type GeneralAgent, type GeneralInstance, valueOfJob } from "../../model/instance.js";
import type { ResultError } from "../../model/result.js";
import { Unsolvable } from "../outcome.js";
import { lastWeightOf, spanChoices } from "./last-jobs.js";
import { definitionOf, gapWeights, objectiveOf } from "./objectives.js";
import { type JobSet, sumOf } from "./problem.js";

/** The message goes on from the path, as those of the input's checks do. */
export const refusal = (code: ResultError["code"], path: string, message: string): Unsolvable =>
  new Unsolvable({ code, message: `${path} ${message}`, path });

export function outOfRange(name: AgentName): Unsolvable {
  const message =
    "has a time, resource or cost above 1.8e308, or so far below 2.3e-308 that it loses digits. The usual causes are " +
    "a high deteriorationRate over many jobs, and workloads far from their resources under a high kappa";
  return refusal("out_of_range", `agents.${name}`, message);
}

/** Whether every schedule costs the agent nothing, as it does with an `earlinessCost` and a `slackCost` of 0. */
export function paysNothing(agent: GeneralAgent): boolean {
  const { earlinessCost, slackCost, resourcePrice } = agent;
  if (definitionOf(agent).dueDate === "none" || slackCost !== 0 || (earlinessCost !== 0 && agent.workload.length > 1))
    return false;
  return [resourcePrice].flat().every((price) => !price);
}

export function jobSetOf(instance: GeneralInstance, name: AgentName): JobSet {
  const agent = instance.agents[name]!;
  const { workload, positionFactors, budget = Infinity } = agent;
  const count = workload.length;
  const perJob = (given: number | (number | null)[] | undefined, none: number): Float64Array => {
    const values = new Float64Array(count);
    for (let row = 0; row < count; row++) values[row] = valueOfJob(given, row) ?? none;
    return values;
  };
  const jobs: JobSet = {
    count,
    workload,
    positionFactors,
    // An agent that pays nothing is given the shortest block, which is best for the other.
    gapWeight: paysNothing(agent) ? new Float64Array(count + 1).fill(1, 0, count) : gapWeights(agent),
    gapShift: definitionOf(agent).dueDate === "slack" ? 1 : 0,
    budget,
    fixedTime: perJob(agent.fixedTime, 0),
    rate: perJob(agent.deteriorationRate ?? instance.deteriorationRate, 0),
    price: perJob(agent.resourcePrice, 0),
    minResource: perJob(agent.minResource, 0),
    maxResource: perJob(agent.maxResource, Infinity),
    floor: perJob(agent.minResource, 0),
  };
  if (jobs.gapShift === 1 && needsFloor(agent, instance)) setFloors(jobs, instance);
  requireOptimum(jobs, agent, name);
  narrowLimits(jobs);
  return jobs;
}

/** For an agent with a slack objective: whether a last job may have another floor than its own minimum. */
export function needsFloor({ budget, minResource }: GeneralAgent, { minLastShare }: GeneralInstance): boolean {
  return budget !== undefined && (minLastShare !== undefined || ![minResource].flat().every(Boolean));
}

/** Under the slack objectives the last job's time costs its agent nothing, so its resource has a floor. */
function setFloors(jobs: JobSet, { kappa, minLastShare }: GeneralInstance): void {
  const { count, budget, minResource, maxResource } = jobs;
  const shareOf =
    count === 1
      ? (): number => 1
      : minLastShare === undefined
        ? soonestEndShares(jobs, kappa)
        : (): number => minLastShare;
  const spare = budget - sumOf(minResource);
  for (let row = 0; row < count; row++) {
    if (minLastShare === undefined && minResource[row] > 0) continue;
    jobs.floor[row] = Math.max(minResource[row], Math.min(maxResource[row], shareOf(row) * (spare + minResource[row])));
  }
}

/** The last job's share that ends a block soonest in the paper's model, at the geometric mean of the jobs' 1 + rate. */
function soonestEndShares(jobs: JobSet, kappa: number): (row: number) => number {
  const meanLog = sumOf(jobs.rate.map(Math.log1p)) / jobs.count;
  const { prefix } = spanChoices({ ...jobs, rate: jobs.rate.map(() => Math.expm1(meanLog)) }, kappa);
  const growth = Math.exp(meanLog / (kappa + 1));
  return (row) => 1 / (1 + (growth * prefix[row]) / lastWeightOf(jobs, row, kappa));
}

/** A job whose time costs nothing would get no resource, and never end. */
function requireOptimum(jobs: JobSet, agent: GeneralAgent, name: AgentName): void {
  const { count, gapWeight, gapShift, minResource, floor, rate, budget } = jobs;
  const ageingJobs = rate.reduce((sum, value) => sum + Number(value > 0), 0);
  const objective = objectiveOf(agent);
  for (let row = 0; row < count; row++) {
    // An only job is also the last, so its floor holds it up.
    if ((count === 1 ? floor : minResource)[row] > 0) continue;
    let cause: string | undefined;
    if (gapWeight.every((weight) => weight === 0)) cause = "with these cost rates its time costs nothing";
    else if (gapShift === 1 && budget === Infinity) cause = `under ${objective} the last job's time costs nothing`;
    else if (gapShift === 0 && gapWeight[0] === 0 && ageingJobs === Number(rate[row] > 0)) {
      cause = `under ${objective}, with a slackCost of 0 and no deterioration, the first job's time costs nothing`;
    }
    if (!cause) continue;
    const message = `must be above 0 for ${describeJob(agent, row)}: ${cause}, so it would get no resource and never end`;
    throw refusal("invalid_instance", `agents.${name}.minResource`, message);
  }
}

/** States what the budget and the limits imply for each other, which keeps every resource finite at any multiplier. */
function narrowLimits(jobs: JobSet): void {
  const { price, minResource, maxResource, floor } = jobs;
  if (sumOf(maxResource) <= jobs.budget) jobs.budget = Infinity;
  let spare = jobs.budget - sumOf(minResource);
  // Minimums that use up the budget, but for the rounding of their sum, leave nothing to share.
  if (spare / jobs.budget <= jobs.count * Number.EPSILON) [spare, jobs.budget] = [0, Infinity];
  for (let row = 0; row < jobs.count; row++) {
    maxResource[row] = Math.max(floor[row], Math.min(maxResource[row], minResource[row] + spare));
    if (jobs.budget === Infinity && price[row] === 0) minResource[row] = floor[row] = maxResource[row];
  }
}
