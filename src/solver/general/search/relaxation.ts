// The Lagrangian relaxation in which a job may run any number of times, at a multiplier for each run.
//
// A state says how many jobs of each agent have run. All that the later places mean to the earlier ones is their age
// weight: what a unit of age costs them, one number for each clock. The least charge of the earlier places is concave in
// it, so the chords between a few points bound that charge from below. A table holds those points for every state.
import { MAX_COST } from "../../search/sparse-assignment.js";
import { limitsAt } from "../running-order.js";
import { AgeGrid } from "./age-grid.js";
import type { JobCharges } from "./job-charges.js";
import type { OrderRegion } from "./region.js";

export class PathRelaxation {
  steps = 0;
  readonly charges: JobCharges;
  readonly grid: AgeGrid;
  /** After `expand`, for each job in the position's list: its charge, the age weight before it, and the earlier places' bound. */
  readonly charge: Float64Array;
  readonly ageWeight: Float64Array;
  readonly earlier: Float64Array;
  /** The multipliers' terms, which the Lagrangian subtracts from a path's charges. */
  constant = 0;
  private table = new Float64Array(0);
  private jobMultipliers: Float64Array;

  constructor(charges: JobCharges) {
    this.charges = charges;
    this.grid = new AgeGrid(charges);
    this.charge = new Float64Array(charges.count);
    this.ageWeight = new Float64Array(charges.count);
    this.earlier = new Float64Array(charges.count);
    this.jobMultipliers = new Float64Array(charges.count);
  }

  /** Follows a change of the region or of the multipliers on the bound and budgets. False if weights overflow. */
  prepare(region: OrderRegion, tableSteps: number): boolean {
    if (!this.grid.lay(region, tableSteps)) return false;
    if (this.table.length < this.grid.tableSize) this.table = new Float64Array(2 * this.grid.tableSize);
    return true;
  }

  /** Fills the table, and returns a lower bound on A's cost in the region. No job's multiplier may be negative. */
  solve(jobMultipliers: Float64Array): number {
    const { grid, table } = this;
    const { problem, multipliers } = this.charges;
    this.jobMultipliers = jobMultipliers;
    this.constant = jobMultipliers.reduce((sum, value) => sum + value, limitsAt(problem, multipliers));
    table.fill(MAX_COST, 0, grid.tableSize);
    const origin = grid.axis(0, 0, 0);
    for (let point = 0; point < grid.size[origin]; point++) table[point] = grid.point(origin, point) * problem.startAge;
    for (let doneA = 0; doneA <= problem.agents[0].count; doneA++) {
      for (let doneB = grid.leastDoneB[doneA]; doneB <= grid.mostDoneB[doneA]; doneB++) {
        if (grid.has(doneA - 1, doneB)) this.relax(0, doneA, doneB);
        if (grid.has(doneA, doneB - 1)) this.relax(1, doneA, doneB);
      }
    }
    return this.boundFrom(table[grid.tableSize - 1]);
  }

  /** The bound that follows if no running order's charges sum to less. Each of the two sums is moved to the safe side. */
  boundFrom(charges: number): number {
    const bound = charges * (1 - this.rounding) - this.constant * (1 + this.rounding);
    return Number.isFinite(bound) ? bound : -Infinity;
  }

  /** The least sum of charges that proves this bound. */
  chargesFor(bound: number): number {
    return (bound + this.constant * (1 + this.rounding)) / (1 - this.rounding);
  }

  /** The relative error of a sum of charges. No term is negative, and each is a few operations from the instance. */
  get rounding(): number {
    return (32 + 8 * this.charges.count) * Number.EPSILON;
  }

  /**
   * Tries each job as the one that this agent runs just before a state, whose later places have these age weights on the
   * agent's clock and on the other's. Returns how many jobs the position's list has.
   */
  expand(agent: number, doneA: number, doneB: number, own: number, other: number): number {
    const position = this.positionBefore(agent, doneA, doneB);
    const count = this.chargeJobs(agent, doneA - 1 + agent, doneB - agent, position, own);
    this.boundEarlier(agent, doneA - 1 + agent, doneB - agent, other, count);
    return count;
  }

  positionBefore(agent: number, doneA: number, doneB: number): number {
    return agent === 0 ? doneA - 1 : this.charges.problem.agents[0].count + doneB - 1;
  }

  /** Writes a cheapest path's jobs by place, and returns the Lagrangian of that path. */
  trace(path: Int32Array): number {
    const { charges, grid, charge, earlier } = this;
    const { agents, isMachineClock, startAge } = charges.problem;
    const ageWeights = [0, 0];
    let total = 0;
    for (let place = path.length - 1, doneA = agents[0].count; place >= 0; place--) {
      const doneB = place + 1 - doneA;
      let lowest = NaN;
      let bestCharge = 0;
      let bestAgeWeight = 0;
      for (let agent = 0; agent < 2; agent++) {
        if (!grid.has(doneA - 1 + agent, doneB - agent)) continue;
        const clock = isMachineClock ? 0 : agent;
        const count = this.expand(agent, doneA, doneB, ageWeights[clock], ageWeights[1 - clock]);
        const first = charges.start[this.positionBefore(agent, doneA, doneB)];
        for (let at = 0; at < count; at++) {
          if (charge[at] + earlier[at] >= lowest) continue;
          lowest = charge[at] + earlier[at];
          bestCharge = charge[at];
          bestAgeWeight = this.ageWeight[at];
          path[place] = charges.jobs[first + at];
        }
      }
      const isOfA = path[place] < agents[0].count;
      ageWeights[isMachineClock || isOfA ? 0 : 1] = bestAgeWeight;
      total += bestCharge;
      if (isOfA) doneA--;
    }
    return total + ageWeights[0] * startAge - this.constant;
  }

  /** Lowers a state's table to what it costs to get there by a job of this agent. */
  private relax(agent: number, doneA: number, doneB: number): void {
    const { grid, table, charge, earlier } = this;
    const clock = this.charges.problem.isMachineClock ? 0 : agent;
    const own = grid.axis(clock, doneA, doneB);
    const other = grid.axis(1 - clock, doneA, doneB);
    const ownStride = clock === 0 ? grid.size[other] : 1;
    const otherStride = clock === 0 ? 1 : grid.size[own];
    const offset = grid.offsetOf(doneA, doneB);
    const position = this.positionBefore(agent, doneA, doneB);
    for (let ownPoint = 0; ownPoint < grid.size[own]; ownPoint++) {
      let count = this.chargeJobs(agent, doneA - 1 + agent, doneB - agent, position, grid.point(own, ownPoint));
      // Jobs of one rate all leave the same age weight, so only the cheapest counts.
      if (this.charges.hasOneRate[agent]) while (count > 1) if (charge[--count] < charge[0]) charge[0] = charge[count];
      for (let otherPoint = 0; otherPoint < grid.size[other]; otherPoint++) {
        this.boundEarlier(agent, doneA - 1 + agent, doneB - agent, grid.point(other, otherPoint), count);
        const at = offset + ownPoint * ownStride + otherPoint * otherStride;
        let lowest = table[at];
        for (let job = 0; job < count; job++)
          if (charge[job] + earlier[job] < lowest) lowest = charge[job] + earlier[job];
        table[at] = lowest;
      }
    }
  }

  /** Fills `charge` and `ageWeight` for the job that follows a state. */
  private chargeJobs(agent: number, doneA: number, doneB: number, position: number, laterAgeWeight: number): number {
    const { charges, ageWeight } = this;
    const { jobs, rate } = charges;
    const weight = charges.directWeight(agent, doneA, doneB) + laterAgeWeight;
    const first = charges.start[position];
    const count = charges.start[position + 1] - first;
    charges.write(position, weight, this.jobMultipliers, this.charge);
    for (let at = 0; at < count; at++) ageWeight[at] = laterAgeWeight + rate[jobs[first + at]] * weight;
    return count;
  }

  /** Fills `earlier` from a state's table. Beyond the first and last point, the outer chords go on. */
  private boundEarlier(agent: number, doneA: number, doneB: number, otherAgeWeight: number, count: number): void {
    const { grid, ageWeight, earlier } = this;
    const clock = this.charges.problem.isMachineClock ? 0 : agent;
    const own = grid.axis(clock, doneA, doneB);
    const other = grid.axis(1 - clock, doneA, doneB);
    const size = grid.size[own];
    const ownStride = clock === 0 ? grid.size[other] : 1;
    const otherStride = clock === 0 ? 1 : size;
    let line = grid.offsetOf(doneA, doneB);
    let fraction = 0;
    if (grid.size[other] > 1) {
      const chord = grid.chordAt(other, otherAgeWeight);
      const left = grid.point(other, chord);
      line += chord * otherStride;
      fraction = (otherAgeWeight - left) / (grid.point(other, chord + 1) - left);
    }
    this.steps += 12 + count;
    if (size === 1) {
      for (let at = 0, value = this.between(line, otherStride, fraction); at < count; at++) earlier[at] = value;
      return;
    }
    // The age weights rise along the list, so each chord is met once.
    for (let at = 0, chord = grid.chordAt(own, ageWeight[0]); at < count; chord++) {
      const right = grid.point(own, chord + 1);
      const end = chord + 2 < size ? right : Infinity;
      if (ageWeight[at] > end) continue;
      const left = grid.point(own, chord);
      const value = this.between(line + chord * ownStride, otherStride, fraction);
      const slope = (this.between(line + (chord + 1) * ownStride, otherStride, fraction) - value) / (right - left);
      for (; at < count && !(ageWeight[at] > end); at++) earlier[at] = value + slope * (ageWeight[at] - left);
      this.steps += 2;
    }
  }

  private between(at: number, stride: number, fraction: number): number {
    return fraction === 0 ? this.table[at] : (1 - fraction) * this.table[at] + fraction * this.table[at + stride];
  }
}
