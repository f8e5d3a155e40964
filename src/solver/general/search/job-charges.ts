// What a job adds to the Lagrangian in a position, with its best resource.
import { basicTime } from "../../blocks/schedule.js";
import { type JobLists, MAX_COST } from "../../search/sparse-assignment.js";
import { gapWeightAt, type GeneralProblem, isUniform, workloadAt } from "../problem.js";
import type { Multipliers } from "../running-order.js";
import type { OrderRegion } from "./region.js";

/** Its lists hold the jobs that the region allows in each position, by rising rate of deterioration. */
export class JobCharges implements JobLists {
  steps = 0;
  readonly problem: GeneralProblem;
  readonly count: number;
  readonly start: Int32Array;
  jobs: Uint16Array;
  /** These go by job. */
  readonly rate: Float64Array;
  /** By agent. */
  readonly hasOneRate: boolean[];
  multipliers: Multipliers = { bound: 0, budget: [0, 0] };
  private readonly allJobs: Uint16Array;
  private readonly byRate: number[][];
  private readonly fixedTime: Float64Array;
  private readonly maxResource: Float64Array;
  /** What a unit of the job's resource adds to the Lagrangian, and (κ / that)^(1/(κ+1)). */
  private readonly price: Float64Array;
  private readonly priceFactor: Float64Array;
  /** Four numbers for each position and job: its size, its least resource, and its time with the least and the most. */
  private readonly cells: Float64Array;

  constructor(problem: GeneralProblem) {
    const { agents, kappa } = problem;
    const [A, B] = agents;
    const count = (this.count = A.count + B.count);
    const ofBoth = (field: "rate" | "fixedTime" | "maxResource"): Float64Array =>
      Float64Array.of(...A[field], ...B[field]);
    this.problem = problem;
    this.start = new Int32Array(count + 1);
    this.jobs = this.allJobs = new Uint16Array(A.count ** 2 + B.count ** 2);
    this.rate = ofBoth("rate");
    this.hasOneRate = agents.map(({ rate }) => isUniform(rate));
    this.fixedTime = ofBoth("fixedTime");
    this.maxResource = ofBoth("maxResource");
    this.price = new Float64Array(count);
    this.priceFactor = new Float64Array(count);
    this.byRate = agents.map(({ rate }, agent) =>
      Array.from(rate, (_, row) => agent * A.count + row).sort((one, other) => this.rate[one] - this.rate[other]),
    );
    this.cells = new Float64Array(4 * count * count);
    for (const [agent, own] of agents.entries()) {
      for (let position = 0; position < own.count; position++) {
        for (let row = 0; row < own.count; row++) {
          const least = position === own.count - 1 ? own.floor[row] : own.minResource[row];
          // A limit of 0 or Infinity is met only where a number has left the range. Too short a time keeps bounds valid.
          const timeWith = (limit: number): number =>
            own.fixedTime[row] + (limit > 0 && limit < Infinity ? basicTime(own, row, position, limit, kappa) : 0);
          const at = 4 * ((agent * A.count + position) * count + agent * A.count + row);
          this.cells[at] = workloadAt(own, row, position) ** (kappa / (kappa + 1));
          this.cells[at + 1] = least;
          this.cells[at + 2] = Math.min(timeWith(least), MAX_COST);
          this.cells[at + 3] = Math.min(timeWith(own.maxResource[row]), MAX_COST);
        }
      }
    }
    this.steps += 30 * this.allJobs.length;
  }

  enter({ low, high }: OrderRegion): void {
    const { start, allJobs } = this;
    let end = 0;
    let at = 0;
    for (const jobs of this.byRate) {
      for (let position = 0; position < jobs.length; position++) {
        for (const job of jobs) if (low[job] <= position && position <= high[job]) allJobs[end++] = job;
        start[++at] = end;
      }
    }
    this.jobs = allJobs.subarray(0, end);
    this.steps += allJobs.length;
  }

  setMultipliers(multipliers: Multipliers): void {
    const { agents, kappa } = this.problem;
    this.multipliers = multipliers;
    for (let job = 0; job < this.count; job++) {
      const { price } = agents[job < agents[0].count ? 0 : 1];
      this.price[job] =
        job < agents[0].count
          ? price[job] + multipliers.budget[0]
          : multipliers.bound * price[job - agents[0].count] + multipliers.budget[1];
      this.priceFactor[job] = (kappa / this.price[job]) ** (1 / (kappa + 1));
    }
    this.steps += 10 * this.count;
  }

  /** What a unit of time adds to the Lagrangian, without deterioration, if this agent runs a job after so many of each. */
  directWeight(agent: number, doneA: number, doneB: number): number {
    const { agents } = this.problem;
    return (
      gapWeightAt(agents[0], doneA, agent === 0) + this.multipliers.bound * gapWeightAt(agents[1], doneB, agent === 1)
    );
  }

  /**
   * Writes the charge of each job in a position's list, plus the job's multiplier, to `out` from `offset` on.
   * A charge is the least of weight · time + price · resource, so it is concave in the weight.
   */
  write(position: number, weight: number, jobMultipliers: Float64Array, out: Float64Array, offset = 0): void {
    const { jobs, cells, price, priceFactor, fixedTime, maxResource } = this;
    const { kappa } = this.problem;
    const weightFactor = weight ** (1 / (kappa + 1));
    // With its best resource, a job's time costs 1/κ of what the resource does.
    const markup = 1 + 1 / kappa;
    const first = this.start[position];
    const end = this.start[position + 1];
    const base = position * this.count;
    for (let at = first; at < end; at++) {
      const job = jobs[at];
      const cell = 4 * (base + job);
      const resource = weightFactor * cells[cell] * priceFactor[job];
      let charge: number;
      if (!(resource > cells[cell + 1])) charge = weight * cells[cell + 2] + price[job] * cells[cell + 1];
      else if (resource > maxResource[job]) charge = weight * cells[cell + 3] + price[job] * maxResource[job];
      else charge = weight * fixedTime[job] + markup * price[job] * resource;
      out[offset + at - first] = charge + jobMultipliers[job];
    }
    this.steps += 10 + end - first;
  }
}
