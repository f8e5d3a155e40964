import type { Layout } from "./layout.js";
import type { Problem } from "./problem.js";
import type { Region } from "./region.js";
import { MAX_CHARGE, type Tariff } from "./tariff.js";

/**
 * The cheapest sequences for one pattern, by shortest augmenting paths over a region's lists of jobs. It starts from the
 * present prices, at which most positions already want different jobs. The block solver's kernel takes neither lists nor prices.
 */
export class Matching {
  steps = 0;
  private readonly problem: Problem;
  private readonly cost: Float64Array;
  private readonly price: Float64Array;
  /** What each position pays for the job that it holds, without the job's price. */
  private readonly held: Float64Array;
  private readonly holder: Int32Array;
  private readonly distance: Float64Array;
  private readonly cameFrom: Int32Array;
  private readonly cameAt: Float64Array;
  /** The jobs that a search has reached, the settled ones first. */
  private readonly reached: Int32Array;
  private readonly isSettled: Uint8Array;

  constructor(problem: Problem) {
    const { count } = problem;
    this.problem = problem;
    this.cost = new Float64Array(problem.early.others ** 2 + problem.late.others ** 2);
    this.price = new Float64Array(count);
    this.held = new Float64Array(count);
    this.holder = new Int32Array(count);
    this.distance = new Float64Array(count).fill(Infinity);
    this.cameFrom = new Int32Array(count);
    this.cameAt = new Float64Array(count);
    this.reached = new Int32Array(count);
    this.isSettled = new Uint8Array(count);
  }

  /** Fills in the layout's jobs, and the jobs' prices that prove them cheapest. False if the lists allow no sequence. */
  solve(region: Region, tariff: Tariff, layout: Layout, prices: Float64Array): boolean {
    const { problem, cost, price, holder, held } = this;
    const { size, count } = problem;
    const { start, jobs } = region;
    price.set(tariff.jobPrice);
    holder.fill(-1);
    const waiting: number[] = [];
    for (let position = 0; position < count; position++) {
      const side = problem.sideOf(position);
      const ahead = layout.ahead[position];
      const rate = tariff.rateAt(side, position, ahead);
      let best = start[position];
      let lowest = Infinity;
      for (let at = best; at < start[position + 1]; at++) {
        const job = jobs[at];
        const charge =
          position === side.last ? tariff.charge(side, position, job, ahead) : rate * size[position * count + job];
        cost[at] = charge < MAX_CHARGE ? charge : MAX_CHARGE;
        if (charge + price[job] < lowest) {
          lowest = charge + price[job];
          best = at;
        }
      }
      if (holder[jobs[best]] >= 0) waiting.push(position);
      else {
        holder[(layout.job[position] = jobs[best])] = position;
        held[position] = cost[best];
      }
    }
    this.steps += jobs.length + 8 * count;
    if (!waiting.every((position) => this.augment(region, position, layout.job))) return false;
    for (let job = 0; job < count; job++) prices[job] = price[job] / tariff.of(problem.sideOf(job)).rate;
    return true;
  }

  private augment({ start, jobs }: Region, root: number, jobAt: Uint16Array): boolean {
    const { cost, price, holder, held, distance, cameFrom, cameAt, reached, isSettled } = this;
    let settled = 0;
    let found = 0;
    let free = -1;
    for (let position = root, base = 0; free < 0;) {
      for (let at = start[position], end = start[position + 1]; at < end; at++) {
        const job = jobs[at];
        const length = base + cost[at] + price[job];
        if (!(length < distance[job]) || isSettled[job]) continue;
        if (distance[job] === Infinity) reached[found++] = job;
        distance[job] = length;
        cameFrom[job] = position;
        cameAt[job] = cost[at];
      }
      this.steps += 4 + start[position + 1] - start[position] + found - settled;
      if (settled === found) break;
      let nearest = settled;
      for (let at = settled + 1; at < found; at++) if (distance[reached[at]] < distance[reached[nearest]]) nearest = at;
      const job = reached[nearest];
      reached[nearest] = reached[settled];
      reached[settled++] = job;
      isSettled[job] = 1;
      position = holder[job];
      if (position < 0) free = job;
      else base = distance[job] - held[position] - price[job];
    }
    const total = distance[free < 0 ? 0 : free];
    for (let at = 0; at < found; at++) {
      const job = reached[at];
      if (free >= 0 && at < settled) price[job] += total - distance[job];
      distance[job] = Infinity;
      isSettled[job] = 0;
    }
    for (let job = free, position = -1; job >= 0 && position !== root;) {
      position = holder[job] = cameFrom[job];
      held[position] = cameAt[job];
      [job, jobAt[position]] = [jobAt[position], job];
    }
    return free >= 0;
  }
}
