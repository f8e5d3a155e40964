import { type Domain, propagateRanges } from "./domain.js";
import { type Relaxation, ROUNDING } from "./relaxation.js";

/** Removes from a domain every arc and every job through which no path is cheaper than the cutoff. */
export class ReducedCostFixing {
  steps = 0;
  private readonly relaxation: Relaxation;
  /** From each point of the grid, the most that a path may have cost so far and still end below the cutoff. */
  private readonly pathLimit: Float64Array;
  /** The same for the arc at `position * width + ahead`: the most that it may cost. */
  private readonly arcLimit: Float64Array;
  private readonly kept: Uint16Array;

  constructor(relaxation: Relaxation) {
    const { early, late } = relaxation.problem;
    this.relaxation = relaxation;
    this.pathLimit = new Float64Array(relaxation.width);
    this.arcLimit = new Float64Array(relaxation.arcCost.length);
    this.kept = new Uint16Array(early.others ** 2 + late.others ** 2);
  }

  /** At the relaxation's last multipliers, which must have been for this domain. Nothing if no ordering is left. */
  reduce(domain: Domain, cutoff: number): Domain | undefined {
    const { arcLimit, kept } = this;
    const { problem, lagrangian, width, arcCost } = this.relaxation;
    const { count, size } = problem;
    const { jobMultiplier } = lagrangian;
    this.findLimits(domain, cutoff);
    const least = domain.least.slice();
    const most = domain.most.slice();
    const start = new Int32Array(count + 1);
    let total = 0;
    for (let position = 0; position < count; position++) {
      const agent = problem.agentAt(position);
      const row = position * width;
      let low = least[position];
      let high = most[position];
      while (low <= high && arcCost[row + low] > arcLimit[row + low]) low++;
      while (low <= high && arcCost[row + high] > arcLimit[row + high]) high--;
      if (low > high) return undefined;
      least[position] = low;
      most[position] = high;
      for (let at = domain.start[position]; at < domain.start[position + 1]; at++) {
        const job = domain.jobs[at];
        let ahead = low;
        if (position === agent.last) {
          while (
            ahead <= high &&
            lagrangian.jobCost(agent, position, job, ahead) + jobMultiplier[job] > arcLimit[row + ahead]
          )
            ahead++;
        } else {
          const own = size[position * count + job];
          while (
            ahead <= high &&
            lagrangian.rateAt(agent, position, ahead) * own + jobMultiplier[job] > arcLimit[row + ahead]
          )
            ahead++;
        }
        if (ahead <= high) kept[total++] = job;
        this.steps += 2 + ahead - low;
      }
      if (total === start[position]) return undefined;
      start[position + 1] = total;
    }
    const reduced = { least, most, start, jobs: kept.slice(0, total) };
    return propagateRanges(problem.late.first, reduced) ? reduced : undefined;
  }

  private findLimits({ least, most }: Domain, cutoff: number): void {
    const { relaxation, pathLimit, arcLimit } = this;
    const { problem, width, arcCost, pathCost, tailCost } = relaxation;
    const { early, late } = problem;
    const limitAt = (done: number): number =>
      (relaxation.constantAt(done) + cutoff / relaxation.costRate(done)) * (1 + 2 * ROUNDING);

    // The most that is left for the late agent's jobs from y on, once the early agent is done.
    let left = -Infinity;
    for (let y = least[early.last]; y < early.others; y++) {
      const lastArc = early.last * width + y;
      const arc = (late.first + y) * width + late.others;
      if (y <= most[early.last]) {
        pathLimit[y] = limitAt(y) - tailCost[y];
        left = Math.max(left, limitAt(y) - pathCost[lastArc] - arcCost[lastArc]);
      }
      arcLimit[arc] = left - tailCost[y + 1];
      left -= arcCost[arc];
    }
    for (let x = early.last; x >= 0; x--) {
      for (let y = most[x]; y >= (x > 0 ? least[x - 1] : 0); y--) {
        const here = x * width + y;
        let best = -Infinity;
        if (y >= least[x]) {
          arcLimit[here] = pathLimit[y] - pathCost[here];
          best = pathLimit[y] - arcCost[here];
        }
        if (y < most[x]) {
          const arc = (late.first + y) * width + x;
          arcLimit[arc] = pathLimit[y + 1] - pathCost[here];
          best = Math.max(best, pathLimit[y + 1] - arcCost[arc]);
        }
        pathLimit[y] = best;
        this.steps += 3;
      }
    }
  }
}
