// For a fixed running order, both agents' costs are linear in the jobs' times without deterioration.
import { basicTime } from "../blocks/schedule.js";
import { charge } from "../blocks/range.js";
import { gapWeightAt, type GeneralProblem, workloadAt } from "./problem.js";

/** The Lagrange multipliers on B's bound and on each agent's budget. The Lagrangian counts A's cost once. */
export interface Multipliers {
  bound: number;
  budget: [number, number];
}

/** What a running order comes to with some resources. */
export interface Totals {
  cost: [number, number];
  resource: [number, number];
}

/** A running order with each place's resource. */
export interface OrderAllocation extends Totals {
  order: RunningOrder;
  resources: Float64Array;
}

/** Arrays go by place on the machine. */
export class RunningOrder {
  readonly problem: GeneralProblem;
  readonly jobs: Int32Array;
  readonly agent: Uint8Array;
  /** The job's row in its agent's workload, and its position among that agent's jobs. */
  readonly row: Int32Array;
  readonly position: Int32Array;
  /** For each agent: what a unit of this place's time costs it, with all the deterioration that follows. */
  readonly weight: [Float64Array, Float64Array];
  /** workload^(κ/(κ+1)), to which the best resource is proportional. */
  readonly size: Float64Array;
  readonly minResource: Float64Array;
  /** What the first job's age costs A. */
  private readonly ageCost: number;

  constructor(problem: GeneralProblem, jobs: Int32Array) {
    const { agents, kappa, isMachineClock, startAge } = problem;
    const { length } = jobs;
    this.problem = problem;
    this.jobs = jobs;
    this.agent = new Uint8Array(length);
    this.row = new Int32Array(length);
    this.position = new Int32Array(length);
    this.weight = [new Float64Array(length), new Float64Array(length)];
    this.size = new Float64Array(length);
    this.minResource = new Float64Array(length);

    const done = [agents[0].count, agents[1].count];
    // What a unit of age costs in the later places: for each clock, to A and to B.
    const ageWeight = [0, 0, 0, 0];
    for (let place = length - 1; place >= 0; place--) {
      const agent = jobs[place] < agents[0].count ? 0 : 1;
      const own = agents[agent];
      const row = jobs[place] - agent * agents[0].count;
      const position = --done[agent];
      this.agent[place] = agent;
      this.row[place] = row;
      this.position[place] = position;
      this.size[place] = workloadAt(own, row, position) ** (kappa / (kappa + 1));
      this.minResource[place] = position === own.count - 1 ? own.floor[row] : own.minResource[row];
      for (let payer = 0; payer < 2; payer++) {
        const at = (isMachineClock ? 0 : 2 * agent) + payer;
        const weight = gapWeightAt(agents[payer], done[payer], payer === agent) + ageWeight[at];
        this.weight[payer][place] = weight;
        ageWeight[at] += own.rate[row] * weight;
      }
    }
    this.ageCost = charge(ageWeight[0], startAge);
  }

  /** The job's time without deterioration. */
  timeAt(place: number, resource: number): number {
    const own = this.problem.agents[this.agent[place]];
    const row = this.row[place];
    return own.fixedTime[row] + basicTime(own, row, this.position[place], resource, this.problem.kappa);
  }

  /** The costs that a result reports, so B's bound is tested on these. */
  allocate(resources: Float64Array): OrderAllocation {
    const { agent, row, weight } = this;
    const cost: Totals["cost"] = [this.ageCost, 0];
    const resource: Totals["resource"] = [0, 0];
    for (let place = 0; place < resources.length; place++) {
      const time = this.timeAt(place, resources[place]);
      cost[0] += charge(weight[0][place], time);
      cost[1] += charge(weight[1][place], time);
      cost[agent[place]] += this.problem.agents[agent[place]].price[row[place]] * resources[place];
      resource[agent[place]] += resources[place];
    }
    return { order: this, resources, cost, resource };
  }

  /** The resources that make the Lagrangian least. They may break the budgets and the bound. */
  allocateAt({ bound, budget }: Multipliers): OrderAllocation {
    const { agents, kappa } = this.problem;
    const resources = new Float64Array(this.jobs.length);
    for (let place = 0; place < resources.length; place++) {
      const agent = this.agent[place];
      const row = this.row[place];
      const weight = this.weight[0][place] + bound * this.weight[1][place];
      const price = (agent === 0 ? 1 : bound) * agents[agent].price[row] + budget[agent];
      const best = this.size[place] * ((kappa * weight) / price) ** (1 / (kappa + 1));
      resources[place] = within(best, this.minResource[place], agents[agent].maxResource[row]);
    }
    return this.allocate(resources);
  }

  /** Each place's processing time, and the age at which its job starts. */
  replay(resources: Float64Array): Record<"times" | "ages", Float64Array> {
    const { agents, isMachineClock, startAge } = this.problem;
    const times = new Float64Array(resources.length);
    const ages = new Float64Array(resources.length);
    const clocks = [startAge, 0];
    for (let place = 0; place < resources.length; place++) {
      const agent = this.agent[place];
      const clock = isMachineClock ? 0 : agent;
      ages[place] = clocks[clock];
      times[place] = this.timeAt(place, resources[place]) + agents[agent].rate[this.row[place]] * ages[place];
      clocks[clock] += times[place];
    }
    return { times, ages };
  }
}

/** Two ways to the same schedule can differ by this in B's cost, and that cost may be given back as the bound. */
const COST_ROUNDING = 2e-13;

export const meetsBound = ({ cost, order }: OrderAllocation): boolean =>
  cost[1] * (1 - COST_ROUNDING) <= order.problem.bound;

/** A resource held within its limits. NaN, from a time that costs nothing and a resource that is free, gives the least. */
export const within = (resource: number, least: number, most: number): number =>
  resource > least ? Math.min(resource, most) : least;

/** The multipliers times what they limit: the constant that the Lagrangian subtracts. */
export function limitsAt({ agents, bound }: GeneralProblem, multipliers: Multipliers): number {
  const [ofA, ofB] = multipliers.budget;
  return charge(multipliers.bound, bound) + charge(ofA, agents[0].budget) + charge(ofB, agents[1].budget);
}

export function lagrangian(problem: GeneralProblem, { cost, resource }: Totals, multipliers: Multipliers): number {
  const { bound, budget } = multipliers;
  return cost[0] + bound * cost[1] + budget[0] * resource[0] + budget[1] * resource[1] - limitsAt(problem, multipliers);
}

export function joinBlocks(first: Int32Array, second: Int32Array): Int32Array {
  const jobs = new Int32Array(first.length + second.length);
  jobs.set(first);
  jobs.set(second, first.length);
  return jobs;
}

export const isSameOrder = (one: Int32Array, other: Int32Array): boolean =>
  one.every((job, place) => job === other[place]);
