import { type Region, settleRanges } from "./region.js";
import { type Relaxation, ROUNDING } from "./relaxation.js";

/** Takes from a region every step and every job through which no path is cheaper than the cutoff. */
export class Narrowing {
  steps = 0;
  private readonly relaxation: Relaxation;
  /** From each point of the grid, the most that a path may have cost so far and still end below the cutoff. */
  private readonly room: Float64Array;
  /** The same for the step at `position * width + ahead`: the most that it may cost. */
  private readonly stepRoom: Float64Array;
  private readonly kept: Uint16Array;

  constructor(relaxation: Relaxation) {
    const { early, late } = relaxation.problem;
    this.relaxation = relaxation;
    this.room = new Float64Array(relaxation.width);
    this.stepRoom = new Float64Array(relaxation.stepCost.length);
    this.kept = new Uint16Array(early.others ** 2 + late.others ** 2);
  }

  /** At the prices of the relaxation's last bound, which must have been for this region. Nothing if none is left. */
  narrow(region: Region, cutoff: number): Region | undefined {
    const { stepRoom, kept } = this;
    const { problem, tariff, width, stepCost } = this.relaxation;
    const { count, size } = problem;
    const { jobPrice } = tariff;
    this.measureRoom(region, cutoff);
    const least = region.least.slice();
    const most = region.most.slice();
    const start = new Int32Array(count + 1);
    let total = 0;
    for (let position = 0; position < count; position++) {
      const side = problem.sideOf(position);
      const row = position * width;
      let low = least[position];
      let high = most[position];
      while (low <= high && stepCost[row + low] > stepRoom[row + low]) low++;
      while (low <= high && stepCost[row + high] > stepRoom[row + high]) high--;
      if (low > high) return undefined;
      least[position] = low;
      most[position] = high;
      for (let at = region.start[position]; at < region.start[position + 1]; at++) {
        const job = region.jobs[at];
        let ahead = low;
        if (position === side.last) {
          while (ahead <= high && tariff.charge(side, position, job, ahead) + jobPrice[job] > stepRoom[row + ahead])
            ahead++;
        } else {
          const own = size[position * count + job];
          while (ahead <= high && tariff.rateAt(side, position, ahead) * own + jobPrice[job] > stepRoom[row + ahead])
            ahead++;
        }
        if (ahead <= high) kept[total++] = job;
        this.steps += 2 + ahead - low;
      }
      if (total === start[position]) return undefined;
      start[position + 1] = total;
    }
    const narrowed = { least, most, start, jobs: kept.slice(0, total) };
    return settleRanges(problem.late.first, narrowed) ? narrowed : undefined;
  }

  private measureRoom({ least, most }: Region, cutoff: number): void {
    const { relaxation, room, stepRoom } = this;
    const { problem, width, stepCost, reach, tail } = relaxation;
    const { early, late } = problem;
    const limitAt = (done: number): number =>
      (relaxation.debit(done) + cutoff / relaxation.costRate(done)) * (1 + 2 * ROUNDING);

    // The most that is left for the late agent's jobs from y on, once the early agent is done.
    let left = -Infinity;
    for (let y = least[early.last]; y < early.others; y++) {
      const lastStep = early.last * width + y;
      const step = (late.first + y) * width + late.others;
      if (y <= most[early.last]) {
        room[y] = limitAt(y) - tail[y];
        left = Math.max(left, limitAt(y) - reach[lastStep] - stepCost[lastStep]);
      }
      stepRoom[step] = left - tail[y + 1];
      left -= stepCost[step];
    }
    for (let x = early.last; x >= 0; x--) {
      for (let y = most[x]; y >= (x > 0 ? least[x - 1] : 0); y--) {
        const here = x * width + y;
        let best = -Infinity;
        if (y >= least[x]) {
          stepRoom[here] = room[y] - reach[here];
          best = room[y] - stepCost[here];
        }
        if (y < most[x]) {
          const step = (late.first + y) * width + x;
          stepRoom[step] = room[y + 1] - reach[here];
          best = Math.max(best, room[y + 1] - stepCost[step]);
        }
        room[y] = best;
        this.steps += 3;
      }
    }
  }
}
