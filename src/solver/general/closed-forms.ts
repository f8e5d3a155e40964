// The cases whose best running order needs no search. Their resources then come from `Sharing`, like any order's.
import { isMatrix, MAX_MATRIX_JOBS } from "../../model/instance.js";
import { assignMatrix, matrixWeights } from "../blocks/assign-matrix.js";
import { MAX_WEIGHT } from "../blocks/assignment.js";
import { charge, isInRange } from "../blocks/range.js";
import { basicTime } from "../blocks/schedule.js";
import {
  choicesByAssignment,
  choicesOf,
  costOfWeight,
  hasSpanChoices,
  type LastJobChoices,
  lastWeightOf,
  positionWeights,
  spanChoices,
} from "./last-jobs.js";
import { type GeneralProblem, isUniform, type JobSet, leastBy } from "./problem.js";
import { isSameOrder, joinBlocks } from "./running-order.js";

const isZero = (values: Float64Array): boolean => values.every((value) => value === 0);

const hasNoLimits = ({ minResource, maxResource, budget }: JobSet): boolean =>
  isZero(minResource) && maxResource.every((most) => most >= budget);

/** Whether the agent's cost is a rate for waiting, plus a rate for its span or its length, with a budget and nothing else. */
function paysForSpan(jobs: JobSet): boolean {
  const { budget, gapWeight, gapShift, fixedTime, price } = jobs;
  const isPlain = budget < Infinity && hasNoLimits(jobs) && isZero(fixedTime) && isZero(price);
  return isPlain && isUniform(gapWeight.subarray(gapShift, -1)) && hasSpanChoices(jobs);
}

/** How to find the best sequence of an agent that is alone, from a given age on. Undefined if that takes a search. */
export function closedFormAlone(jobs: JobSet, kappa: number): ((startAge: number) => Int32Array) | undefined {
  const { count, workload, budget, gapShift, rate, fixedTime, price, minResource, maxResource, floor } = jobs;
  if (!isUniform(rate)) {
    if (!paysForSpan(jobs)) return undefined;
    return (startAge) => {
      const blocks = new SpanBlocks(jobs, kappa, true);
      return blocks.choices.sequence(blocks.bestAfter(startAge));
    };
  }
  if (budget < Infinity) {
    // One fixed time adds the same to every sequence, and so does one price, unless last jobs differ in their floors.
    const isProportional =
      hasNoLimits(jobs) && isUniform(fixedTime) && (gapShift === 1 ? isZero(price) : isUniform(price));
    return isProportional ? () => sequenceByWeight(jobs, kappa) : undefined;
  }
  if (!isMatrix(workload) && isUniform(fixedTime)) {
    // A job's cost then rises with workload^κ · the position's weight, and faster than its logarithm, so sorting is best.
    if ([price, minResource, maxResource, floor].every(isUniform)) return () => sequenceByWeight(jobs, kappa);
    // Without limits, a price counts as a factor on the workload.
    if (hasNoLimits(jobs) && gapShift === 0)
      return () => sequenceByWeight({ ...jobs, workload: workload.map((size, row) => size * price[row]) }, kappa);
  }
  return count <= MAX_MATRIX_JOBS ? () => sequenceByPrice(jobs, kappa) : undefined;
}

/** A sequence that keeps clear of huge workloads, with which users forbid a job some positions. */
export function lightestSequence(jobs: JobSet, kappa: number): Int32Array {
  const { prefix, sequence } = choicesByAssignment(jobs, kappa, new Float64Array(jobs.count).fill(1));
  return sequence(leastBy(jobs.count, (row) => prefix[row] + lastWeightOf(jobs, row, kappa)));
}

/** With one rate and resources in proportion to weights, the least total weight is best, given the last job. */
function sequenceByWeight(jobs: JobSet, kappa: number): Int32Array {
  const { count, budget, floor, gapShift } = jobs;
  const weights = positionWeights(jobs);
  const { prefix, sequence } = choicesByAssignment(jobs, kappa, weights);
  const lastScale = weights[count - 1] ** (1 / (kappa + 1));
  const hasFloor = gapShift === 1 && budget < Infinity;
  const score = (row: number): number =>
    hasFloor
      ? prefix[row] / (1 - floor[row] / budget) ** (kappa / (kappa + 1))
      : prefix[row] + lastScale * lastWeightOf(jobs, row, kappa);
  return sequence(leastBy(count, score));
}

/** Up to this power, the kernel's series is right to a relative 1e-12. */
const MOST_TABLED_POWER = 10;

/** By row and position: the workload to a power, times the position's scale. */
function cellPowers({ workload, positionFactors }: JobSet, power: number, scales: Float64Array): Float64Array[] {
  if (isMatrix(workload)) return matrixWeights(workload, power, scales);
  const factors = scales.map((scale, position) => scale * (positionFactors?.[position] ?? 1) ** power);
  return workload.map((size) => size ** power).map((size) => factors.map((factor) => size * factor));
}

/** Without a budget, each job buys its own resource, and its cost in a position depends on no other job. */
function sequenceByPrice(jobs: JobSet, kappa: number): Int32Array {
  const { count, fixedTime, price, minResource, maxResource, floor } = jobs;
  const weights = positionWeights(jobs);
  const costs = cellPowers(
    jobs,
    kappa / (kappa + 1),
    weights.map((weight) => weight ** (1 / (kappa + 1))),
  );
  const atUnitResource = kappa <= MOST_TABLED_POWER ? cellPowers(jobs, kappa, weights) : undefined;
  /** What the job's time costs at one of its limits. `factor` is that limit to the power of −κ. */
  const atLimit = (row: number, position: number, limit: number, factor: number): number => {
    const tabled = atUnitResource ? atUnitResource[row][position] : NaN;
    if (tabled > 1 / MAX_WEIGHT && tabled < MAX_WEIGHT && isInRange(factor)) return tabled * factor;
    return charge(weights[position], basicTime(jobs, row, position, limit, kappa));
  };
  for (const [row, line] of costs.entries()) {
    const priceFactor = (kappa / price[row]) ** (1 / (kappa + 1));
    const most = maxResource[row];
    const mostFactor = most ** -kappa;
    let least = minResource[row];
    let leastFactor = least ** -kappa;
    for (let position = 0; position < count; position++) {
      if (position === count - 1) leastFactor = (least = floor[row]) ** -kappa;
      const best = line[position] * priceFactor;
      // With its best resource, a job's time costs 1/κ of what the resource does.
      let cost = (1 + 1 / kappa) * price[row] * best;
      if (!(best >= least)) cost = atLimit(row, position, least, leastFactor) + price[row] * least;
      else if (best > most) cost = atLimit(row, position, most, mostFactor) + price[row] * most;
      cost += weights[position] * fixedTime[row];
      line[position] = cost < MAX_WEIGHT ? cost : MAX_WEIGHT;
    }
  }
  const { prefix, sequence } = choicesOf(assignMatrix(costs, 1, new Float64Array(count).fill(1)));
  return sequence(leastBy(count, (row) => prefix[row] + costs[row][count - 1]));
}

/** The block of an agent that pays for its span, for each last job and each share of the budget that this job gets. */
class SpanBlocks {
  readonly choices: LastJobChoices;
  readonly count: number;
  private readonly jobs: JobSet;
  private readonly kappa: number;
  /** What a unit of span costs, or of length if the last job counts too. */
  private readonly costRate: number;
  /** The rest go by last job. */
  private readonly lastWeight: Float64Array;
  /** The share that ends the block soonest, and the one that costs the agent least. */
  private readonly soonestShare: Float64Array;
  private readonly cheapestShare: Float64Array;
  private readonly leastCost: Float64Array;
  /** What it costs to start a unit of time later. */
  private readonly waitRate: Float64Array;

  constructor(jobs: JobSet, kappa: number, agesWhileWaiting: boolean) {
    const { rate, floor, budget, gapWeight, gapShift } = jobs;
    this.choices = spanChoices(jobs, kappa);
    this.count = jobs.count;
    this.jobs = jobs;
    this.kappa = kappa;
    this.costRate = gapWeight[gapShift];
    this.lastWeight = rate.map((_, row) => lastWeightOf(jobs, row, kappa));
    this.soonestShare = rate.map(
      (value, row) => 1 / (1 + ((1 + value) ** (1 / (kappa + 1)) * this.choices.prefix[row]) / this.lastWeight[row]),
    );
    this.cheapestShare = gapShift === 1 ? floor.map((least) => least / budget) : this.soonestShare;
    this.leastCost = this.cheapestShare.map((share, row) => this.cost(row, share));
    const logGrowth = agesWhileWaiting ? rate.map(Math.log1p) : rate.map(() => 0);
    const total = logGrowth.reduce((sum, value) => sum + value, 0);
    this.waitRate = logGrowth.map((own) => gapWeight[0] + this.costRate * Math.expm1(total - gapShift * own));
  }

  /** The best last job of a block that starts at this time. */
  bestAfter(wait: number): number {
    return leastBy(this.count, (row) => this.costAfter(row, wait));
  }

  costAfter(row: number, wait: number): number {
    return charge(this.waitRate[row], wait) + this.leastCost[row];
  }

  /** The latest start at which some block costs no more than this. */
  latestStart(cost: number): number {
    return this.leastCost.reduce(
      (latest, least, row) => (least <= cost ? Math.max(latest, (cost - least) / this.waitRate[row] || 0) : latest),
      -Infinity,
    );
  }

  /** The cheapest block from time 0 that ends by `deadline`, as its last job and its length. */
  cheapestBy(deadline: number): FirstBlock | undefined {
    let best: FirstBlock | undefined;
    for (let row = 0; row < this.count; row++) {
      if (!(this.leastCost[row] < (best?.cost ?? Infinity))) continue;
      const fits = (share: number): boolean => this.length(row, share) <= deadline;
      const [cheapest, soonest] = [this.cheapestShare[row], this.soonestShare[row]];
      if (!fits(Math.max(cheapest, soonest))) continue;
      const share = fits(cheapest) ? cheapest : nearest(soonest, cheapest, fits);
      const block = this.block(row, share);
      if (block.cost < (best?.cost ?? Infinity)) best = block;
    }
    return best;
  }

  /** The shortest block from time 0 that costs no more than `bound`. */
  shortestWithin(bound: number): FirstBlock | undefined {
    let best: FirstBlock | undefined;
    for (let row = 0; row < this.count; row++) {
      const [cheapest, soonest] = [this.cheapestShare[row], Math.max(this.cheapestShare[row], this.soonestShare[row])];
      if (this.leastCost[row] > bound || this.length(row, soonest) >= (best?.length ?? Infinity)) continue;
      const fits = (share: number): boolean => this.cost(row, share) <= bound;
      const block = this.block(row, fits(soonest) ? soonest : nearest(cheapest, soonest, fits));
      if (block.length < (best?.length ?? Infinity)) best = block;
    }
    return best;
  }

  private block(row: number, share: number): FirstBlock {
    return { row, length: this.length(row, share), cost: this.cost(row, share) };
  }

  private span(row: number, share: number): number {
    return costOfWeight(this.choices.prefix[row], (1 - share) * this.jobs.budget, this.kappa);
  }

  private length(row: number, share: number): number {
    const { rate, budget } = this.jobs;
    return (1 + rate[row]) * this.span(row, share) + costOfWeight(this.lastWeight[row], share * budget, this.kappa);
  }

  private cost(row: number, share: number): number {
    return this.costRate * (this.jobs.gapShift === 1 ? this.span(row, share) : this.length(row, share));
  }
}

interface FirstBlock {
  /** Its last job. */
  row: number;
  length: number;
  cost: number;
}

/** The share nearest to `failing` that still fits, by bisection. */
function nearest(fitting: number, failing: number, fits: (share: number) => boolean): number {
  for (
    let middle = Math.sqrt(fitting * failing);
    (middle - fitting) * (failing - middle) > 0;
    middle = Math.sqrt(fitting * failing)
  ) {
    if (fits(middle)) fitting = middle;
    else failing = middle;
  }
  return fitting;
}

/** These closed forms and the job-by-job sum that tests B's bound may differ by this much, over 100,000 jobs. */
export const ROUNDING = 1e-10;

export interface BestBlocks {
  /** The best running order of two blocks is among these. */
  orders: Int32Array[];
  /** A's least cost is no higher. Infinity if B's bound leaves no room for rounding. */
  mostCost: number;
}

/** Undefined if the best of two blocks takes a search. */
export function closedFormBlocks({ agents, kappa, isMachineClock, bound }: GeneralProblem): BestBlocks | undefined {
  if (!agents.every(paysForSpan)) return undefined;
  const [ofA, ofB] = agents.map((jobs) => new SpanBlocks(jobs, kappa, isMachineClock));
  const jobsOfB = (lastRow: number): Int32Array => ofB.choices.sequence(lastRow).map((row) => ofA.count + row);
  const [lenient, strict] = [bound * (1 + ROUNDING), bound * (1 - ROUNDING)].map((allowed) => {
    const found: { jobs: Int32Array; cost: number }[] = [];
    const firstA = ofA.cheapestBy(ofB.latestStart(allowed));
    if (firstA) {
      const jobs = joinBlocks(ofA.choices.sequence(firstA.row), jobsOfB(ofB.bestAfter(firstA.length)));
      found.push({ jobs, cost: firstA.cost });
    }
    const firstB = ofB.shortestWithin(allowed);
    if (firstB) {
      const lastOfA = ofA.bestAfter(firstB.length);
      const jobs = joinBlocks(jobsOfB(firstB.row), ofA.choices.sequence(lastOfA));
      found.push({ jobs, cost: ofA.costAfter(lastOfA, firstB.length) });
    }
    return found;
  });
  const all = [...lenient, ...strict].map(({ jobs }) => jobs);
  return {
    orders: all.filter((order, at) => !all.slice(0, at).some((earlier) => isSameOrder(earlier, order))),
    mostCost: Math.min(...strict.map(({ cost }) => cost)),
  };
}
