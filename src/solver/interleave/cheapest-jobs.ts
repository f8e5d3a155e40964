import type { Problem, Side } from "./problem.js";
import type { Region } from "./region.js";
import type { Tariff } from "./tariff.js";

/** The job that each step of the grid takes: the one whose charge and price there are least. */
export class CheapestJobs {
  readonly width: number;
  /** Both at `position * width + ahead`. */
  readonly stepCost: Float64Array;
  readonly stepJob: Uint16Array;
  steps = 0;
  private readonly problem: Problem;
  private readonly tariff: Tariff;
  private readonly hull: Uint16Array;
  private readonly hullFrom: Float64Array;

  constructor(tariff: Tariff) {
    const { early, late, count } = tariff.problem;
    this.problem = tariff.problem;
    this.tariff = tariff;
    this.width = Math.max(early.others, late.others) + 1;
    this.stepCost = new Float64Array(count * this.width);
    this.stepJob = new Uint16Array(count * this.width);
    this.hull = new Uint16Array(this.width);
    this.hullFrom = new Float64Array(this.width + 1);
  }

  find(region: Region): void {
    for (const side of this.problem.sides) {
      for (let position = side.first; position < side.last; position++) this.priceSteps(region, side, position);
      this.priceLastSteps(region, side);
    }
  }

  /** Each job's cost is a line in the place's rate, so the cheapest for all places lie on one lower envelope. */
  private priceSteps({ least, most, start, jobs }: Region, side: Side, position: number): void {
    const { hull, hullFrom, stepCost, stepJob, tariff } = this;
    const { size, weight, count } = this.problem;
    const { jobPrice, tailRoot } = tariff;
    const row = position * count;
    // `hullFrom` is the rate below which a job beats the smaller one before it.
    let top = 0;
    hull[0] = jobs[start[position]];
    hullFrom[0] = Infinity;
    let topPrice = jobPrice[hull[0]];
    for (let at = start[position] + 1, end = start[position + 1]; at < end; at++) {
      const job = jobs[at];
      const price = jobPrice[job];
      if (price >= topPrice) continue;
      let crossing = 0;
      for (; top >= 0; top--) {
        crossing = (jobPrice[hull[top]] - price) / (size[row + job] - size[row + hull[top]]);
        if (crossing < hullFrom[top]) break;
      }
      hull[++top] = job;
      hullFrom[top] = crossing;
      topPrice = price;
    }
    hullFrom[top + 1] = -1;

    const { rate, headRoot } = tariff.of(side);
    const own = position - side.first;
    const out = position * this.width;
    let on = 0;
    for (let ahead = least[position], end = most[position]; ahead <= end; ahead++) {
      const placeRate = rate * (ahead === side.others ? tailRoot : ahead === 0 ? headRoot : 1) * weight[own + ahead];
      while (placeRate > hullFrom[on]) on--;
      while (placeRate < hullFrom[on + 1]) on++;
      const job = hull[on];
      stepCost[out + ahead] = placeRate * size[row + job] + jobPrice[job];
      stepJob[out + ahead] = job;
    }
    this.steps += 8 + start[position + 1] - start[position] + 2 * (most[position] - least[position]);
  }

  private priceLastSteps({ least, most, start, jobs }: Region, side: Side): void {
    const { stepCost, stepJob, tariff } = this;
    const position = side.last;
    for (let ahead = least[position]; ahead <= most[position]; ahead++) {
      const out = position * this.width + ahead;
      stepCost[out] = Infinity;
      stepJob[out] = jobs[start[position]];
      for (let at = start[position]; at < start[position + 1]; at++) {
        const cost = tariff.charge(side, position, jobs[at], ahead) + tariff.jobPrice[jobs[at]];
        if (cost >= stepCost[out]) continue;
        stepCost[out] = cost;
        stepJob[out] = jobs[at];
      }
      this.steps += 3 * (start[position + 1] - start[position]);
    }
  }
}
