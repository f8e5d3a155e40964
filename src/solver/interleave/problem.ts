import { isMatrix } from "../../model/instance.js";
import type { AgentModel } from "../blocks/agent-model.js";
import { sequenceOf } from "../blocks/assignment.js";

/**
 * Cuts a number down to 1e150, so that products stay finite, or to 0 before it loses digits. Both only lower a bound.
 */
const clamped = (value: number): number => (value > 1e150 ? 1e150 : value < 1e-300 ? 0 : value);

/** One agent's part of a problem. Its positions, and its jobs, are numbered from `first` to `last`. */
export interface ScaledAgent {
  model: AgentModel;
  first: number;
  last: number;
  /** The other agent's number of jobs. */
  others: number;
}

/**
 * The interleaved schedules in which one agent, the early one, has its last job before the late one's. Resources are
 * shares of the budget, times are in a unit that keeps them near 1, and A's cost is a multiple of its cost with blocks.
 *
 * A position is a job's turn among its own agent's jobs, and a place its turn on the machine. As in docs/model.md, g is
 * 1 + the deterioration rate and m is κ + 1.
 */
export class ScaledProblem {
  readonly early: ScaledAgent;
  readonly late: ScaledAgent;
  readonly agents: ScaledAgent[];
  readonly isAEarly: boolean;
  /** Both agents' jobs. */
  readonly count: number;
  readonly kappa: number;
  /** A job's size in a position, (workload / budget)^(κ/m), at `position * count + job`. */
  readonly size: Float64Array;
  /** By job, if it goes last: its least share θ of the budget, the rest 1 − θ, and its basic time with that share. */
  readonly floor: Float64Array;
  readonly spare: Float64Array;
  readonly floorTime: Float64Array;
  /** By place: the discount g^(−place), by which a basic time there counts less, and its m-th root. */
  readonly discount: Float64Array;
  readonly weight: Float64Array;
  /**
   * By the place of the early agent's last job: what A pays for a discounted time of 1, and B's bound as such a time.
   */
  readonly costRate: Float64Array;
  readonly scaledBound: Float64Array;
  readonly logGrowth: number;

  constructor(early: AgentModel, late: AgentModel, blocksCost: number) {
    const { kappa, deteriorationRate, bound } = early.instance;
    const [earlyJobs, lateJobs] = [early, late].map(({ agent }) => agent.workload.length);
    const count = earlyJobs + lateJobs;
    const logGrowth = Math.log1p(deteriorationRate);
    const byPlace = (at: (place: number) => number): Float64Array =>
      Float64Array.from({ length: count }, (_, i) => at(i));
    this.count = count;
    this.kappa = kappa;
    this.logGrowth = logGrowth;
    this.isAEarly = early.name === "A";
    this.early = { model: early, first: 0, last: earlyJobs - 1, others: lateJobs };
    this.late = { model: late, first: earlyJobs, last: count - 1, others: earlyJobs };
    this.agents = [this.early, this.late];
    this.discount = byPlace((place) => clamped(Math.exp(-place * logGrowth)));
    this.weight = byPlace((place) => clamped(Math.exp((-place * logGrowth) / (kappa + 1))));

    const logUnit = Math.max(logLeastTime(early), logLeastTime(late));
    const logRate = (model: AgentModel, place: number): number =>
      logUnit + Math.log(model.spanRate) + ((model === early ? place : count - 1) - 1) * logGrowth;
    const [modelA, modelB] = this.isAEarly ? [early, late] : [late, early];
    this.costRate = byPlace((place) => Math.exp(logRate(modelA, place) - Math.log(blocksCost)));
    this.scaledBound = byPlace((place) => Math.exp(Math.log(bound) - logRate(modelB, place)));

    this.size = new Float64Array(count * count);
    this.floor = new Float64Array(count);
    this.spare = new Float64Array(count);
    this.floorTime = new Float64Array(count);
    for (const agent of this.agents) {
      this.scaleJobs(agent, logUnit);
      this.scaleFloors(agent);
    }
  }

  agentAt(position: number): ScaledAgent {
    return position <= this.early.last ? this.early : this.late;
  }

  /**
   * The part of its full rate that an agent pays for the time before its first job, if its last job comes `reach`
   * places after that: 1 − (μ/ψ)·g^(−reach), as a sum in which nothing cancels.
   */
  waitingRate({ model }: ScaledAgent, reach: number): number {
    const base = Math.min(1, Math.min(model.agent.slackCost, model.agent.tardinessCost) / model.spanRate);
    return base - (1 - base) * Math.expm1(-reach * this.logGrowth);
  }

  /** The multiplier at which B's bound weighs as much as a cost of `cutoff` to A, in this pattern. */
  balancedMultiplier(ahead: Uint16Array, cutoff: number): number {
    const place = this.early.last + ahead[this.early.last];
    return cutoff / (this.costRate[place] * this.scaledBound[place]);
  }

  private scaleJobs({ model, first, last }: ScaledAgent, logUnit: number): void {
    const { workload, positionFactors, budget } = model.agent;
    const { kappa, count } = this;
    for (let position = 0; position <= last - first; position++) {
      const logFactor = Math.log(positionFactors?.[position] ?? 1) - Math.log(budget);
      for (let job = 0; job <= last - first; job++) {
        const logLoad = Math.log(isMatrix(workload) ? workload[job][position] : workload[job]) + logFactor;
        this.size[(first + position) * count + first + job] = clamped(
          Math.exp((kappa * logLoad - logUnit) / (kappa + 1)),
        );
      }
    }
  }

  private scaleFloors({ first, last, model }: ScaledAgent): void {
    for (const [row, odds] of floorOdds(model).entries()) {
      const job = first + row;
      const size = this.size[last * this.count + job];
      this.floor[job] = 1 / (1 + 1 / odds);
      this.spare[job] = 1 / (1 + odds);
      this.floorTime[job] = size === 0 ? 0 : clamped(size * (size / this.floor[job]) ** this.kappa);
    }
  }
}

/** The logarithm of the least sum of discounted basic times of an agent's jobs but the last. */
function logLeastTime({ assignment, agent, instance }: AgentModel): number {
  const { kappa, deteriorationRate } = instance;
  const discount = (agent.workload.length - 2) * Math.log1p(deteriorationRate);
  return (kappa + 1) * Math.log(assignment.lastJobs[0].prefixCost) - kappa * Math.log(agent.budget) - discount;
}

/**
 * θ/(1 − θ) for each job as the last one, by its row in the workload. The floor θ is that of blocks, in any pattern.
 */
export function floorOdds({ assignment, agent, instance }: AgentModel): number[] {
  const { kappa, deteriorationRate, minLastShare } = instance;
  const { workload, positionFactors } = agent;
  const last = workload.length - 1;
  if (last === 0) return [Infinity];
  if (minLastShare !== undefined) return workload.map(() => minLastShare / (1 - minLastShare));
  const power = kappa / (kappa + 1);
  const scale = (positionFactors?.[last] ?? 1) ** power / (1 + deteriorationRate) ** (1 / (kappa + 1));
  const odds = workload.map(() => 0);
  for (let position = 0; position <= last; position++) {
    const { jobAt, weight } = sequenceOf(assignment, { position, prefixCost: 0, ownWeight: 0 });
    const job = jobAt[last];
    let prefixCost = 0;
    for (let before = 0; before < last; before++) prefixCost += weight[before];
    odds[job] = (scale * (isMatrix(workload) ? workload[job][last] : workload[job]) ** power) / prefixCost;
  }
  return odds;
}
