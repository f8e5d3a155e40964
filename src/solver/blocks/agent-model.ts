import type { AgentName } from "../../model/choices.js";
import { type Agent, type Instance, isMatrix } from "../../model/instance.js";
import { assignMatrix } from "./assign-matrix.js";
import { assignList, type Assignment, type LastJob, MAX_WEIGHT } from "./assignment.js";
import { charge, costOutOfRange, isInRange, timesOutOfRange } from "./range.js";

/** One way to run an agent's jobs back to back from time 0. */
export interface Block {
  lastJob: LastJob;
  /**
   * What the last job counts as when the budget is shared: its share is lastWeight / (prefixCost + lastWeight).
   * The share itself would round to 1 beside a huge last job.
   */
  lastWeight: number;
  /** From the first job's start to the last job's start. Rises with `lastWeight`. */
  span: number;
  /** To the last job's end. Least where `lastWeight` is the job's own weight. */
  length: number;
}

/** The two ends of the range of last shares that is worth trying for one last job. They may be the same block. */
export interface BlockRange {
  /** The last share at its floor: the least span. */
  cheapest: Block;
  /** The allowed last share that ends the block soonest. */
  shortest: Block;
}

/** All that can be known of one agent without the bound. */
export class AgentModel {
  readonly instance: Instance;
  readonly name: AgentName;
  readonly agent: Agent;
  readonly assignment: Assignment;
  /** ψ: the cost per unit of span (Lemma 3). */
  readonly spanRate: number;
  /** λ: the cost per unit of time that the block waits. */
  readonly waitRate: number;
  /** How much the span grows per unit of time waited: 0 on the agent clock. */
  readonly stretch: number;

  constructor(instance: Instance, name: AgentName, assign: Assigner = assignAgent) {
    const { deteriorationRate } = instance;
    const agent = instance.agents[name];
    const { workload, earlinessCost, tardinessCost, slackCost } = agent;
    this.instance = instance;
    this.name = name;
    this.agent = agent;
    this.assignment = assign(instance, name);

    this.spanRate = slackCost > tardinessCost ? tardinessCost : (earlinessCost + slackCost) * slackFraction(agent) + 0;
    if (earlinessCost + slackCost > 0 && !isInRange(this.spanRate)) throw costOutOfRange(name, this.spanRate);
    this.stretch = instance.clock === "machine" ? Math.expm1((workload.length - 1) * Math.log1p(deteriorationRate)) : 0;
    this.waitRate = Math.min(slackCost, tardinessCost) + charge(this.spanRate, this.stretch);
  }

  /** The agent's cost if its block starts after `wait` and would have this span if it started at 0. */
  cost(wait: number, span: number): number {
    return charge(this.waitRate, wait) + charge(this.spanRate, span);
  }

  block(lastJob: LastJob, lastWeight: number): Block {
    const { prefixCost, ownWeight } = lastJob;
    const total = prefixCost + lastWeight;
    const span = prefixCost === 0 ? 0 : this.time(prefixCost, prefixCost, total);
    const rest = this.time(ownWeight, lastWeight, total);
    return { lastJob, lastWeight, span, length: (1 + this.instance.deteriorationRate) * (span + rest) };
  }

  range(lastJob: LastJob): BlockRange {
    const { minLastShare } = this.instance;
    const { prefixCost, ownWeight } = lastJob;
    const isFixed = minLastShare !== undefined && prefixCost > 0;
    const cheapest = this.block(lastJob, isFixed ? prefixCost * (minLastShare / (1 - minLastShare)) : ownWeight);
    return { cheapest, shortest: cheapest.lastWeight < ownWeight ? this.block(lastJob, ownWeight) : cheapest };
  }

  /** The `lastWeight` at which the block has this span, up to rounding. */
  lastWeightFor({ prefixCost }: LastJob, span: number): number {
    const { kappa } = this.instance;
    const total = this.agent.budget * (span / prefixCost) ** (1 / kappa);
    if (isInRange(total)) return total - prefixCost;
    return Math.exp(Math.log(this.agent.budget) + (Math.log(span) - Math.log(prefixCost)) / kappa) - prefixCost;
  }

  /** Refuses a block whose span or cost would be reported wrongly. */
  checkRange({ lastJob, lastWeight, span }: Block, cost: number): void {
    const hasSpan = this.agent.workload.length > 1;
    if (lastJob.prefixCost + lastWeight >= MAX_WEIGHT) throw timesOutOfRange(this.instance, this.name, Infinity);
    if (!isInRange(lastWeight)) throw timesOutOfRange(this.instance, this.name, lastWeight);
    if (hasSpan && !isInRange(span)) throw timesOutOfRange(this.instance, this.name, span);
    if (!isInRange(cost) && (cost !== 0 || (hasSpan && this.spanRate > 0))) throw costOutOfRange(this.name, cost);
  }

  /**
   * weight · (weight / resource)^κ, where the resource is the part `counted` / `total` of the budget.
   * By logarithms where a step on the way would leave the range.
   */
  private time(weight: number, counted: number, total: number): number {
    const { kappa } = this.instance;
    const { budget } = this.agent;
    const load = total / budget;
    const shortfall = weight === counted ? 1 : weight / counted;
    const pace = (load * shortfall) ** kappa;
    if (isInRange(pace) && isInRange(load) && isInRange(shortfall) && isInRange(load * shortfall)) return weight * pace;
    if (total === Infinity) return Infinity;
    const logShortfall = weight === counted ? 0 : Math.log(weight) - Math.log(counted);
    return Math.exp(Math.log(weight) + kappa * (Math.log(total) - Math.log(budget) + logShortfall));
  }
}

/** b / (a + b): how far from the first start to the last the best slack lies, if slack pays at all (Eq. 6). */
export function slackFraction({ earlinessCost, tardinessCost }: Agent): number {
  return 1 / (1 + earlinessCost / tardinessCost);
}

let cached = { growth: NaN, scales: new Float64Array(0) };

/** What deterioration multiplies a weight by, in each position. Most instances of a batch need the same. */
function scalesOf(count: number, growth: number): Float64Array {
  if (cached.growth !== growth || cached.scales.length !== count) {
    const scales = cached.scales.length === count ? cached.scales : new Float64Array(count);
    for (let position = 0; position < count; position++) scales[position] = Math.exp((count - 2 - position) * growth);
    cached = { growth, scales };
  }
  return cached.scales;
}

export type Assigner = (instance: Instance, name: AgentName) => Assignment;

export const assignAgent: Assigner = (instance, name) => {
  const { kappa, deteriorationRate } = instance;
  const { workload, positionFactors } = instance.agents[name];
  const power = kappa / (kappa + 1);
  // The logarithm of g^(1/m), by which weights grow from one position to the one before it.
  const growth = Math.log1p(deteriorationRate) / (kappa + 1);
  const scales = scalesOf(workload.length, growth);
  if (scales[0] === Infinity) throw timesOutOfRange(instance, name, Infinity);
  return isMatrix(workload)
    ? assignMatrix(workload, power, scales)
    : assignList(workload, positionFactors, power, scales);
};

/** For instances that all have the same workloads. Bounds, budgets and cost rates do not affect an assignment. */
export function sweepAssigner(): Assigner {
  const known = new Map<string, Assignment>();
  return (instance, name) => {
    const key = `${name} ${instance.kappa} ${instance.deteriorationRate}`;
    if (!known.has(key)) known.set(key, assignAgent(instance, name));
    return known.get(key)!;
  };
}
