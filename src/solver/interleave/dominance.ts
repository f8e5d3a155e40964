import { type Agent, isMatrix } from "../../model/instance.js";
import { isInRange } from "../blocks/range.js";
import type { Domain } from "./domain.js";
import type { Lagrangian } from "./lagrangian.js";
import type { ScaledAgent, ScaledProblem } from "./problem.js";

/** By how much, in logarithms, one position must outweigh another to count as heavier in spite of rounding. */
const MIN_LEAD = 1e-9;

/**
 * A matrix counts as a list if it is one to this fraction of each cell, which the bound's margin for rounding covers.
 */
const LIST_TOLERANCE = 1e-13;

interface List {
  workload: number[];
  positionFactors?: number[];
}

function asList({ workload, positionFactors }: Agent): List | undefined {
  if (!isMatrix(workload)) return { workload, positionFactors };
  const factors = workload[0].map((cell) => cell / workload[0][0]);
  const fits = (row: number[]): boolean =>
    row.every((cell, at) => Math.abs(cell / row[0] / factors[at] - 1) <= LIST_TOLERANCE);
  return factors.every(isInRange) && workload.every(fits)
    ? { workload: workload.map((row) => row[0]), positionFactors: factors }
    : undefined;
}

/**
 * For an agent whose workloads are a job's size times a position's factor. If one position outweighs another in a
 * pattern at every multiplier of B's bound, giving it the smaller of their two jobs costs nothing. So some optimum has
 * all such pairs in order, and each position needs only the jobs of a few ranks.
 */
export class DominanceRule {
  private readonly problem: ScaledProblem;
  private readonly agent: ScaledAgent;
  /** By job, among its agent's, from the smallest. */
  private readonly rank: Uint16Array;
  /** By position: κ times the logarithm of its factor. */
  private readonly logFactor: Float64Array;

  static of(problem: ScaledProblem): DominanceRule[] {
    return problem.agents.flatMap((agent) => {
      const list = asList(agent.model.agent);
      return list ? new DominanceRule(problem, agent, list) : [];
    });
  }

  private constructor(problem: ScaledProblem, agent: ScaledAgent, { workload, positionFactors }: List) {
    this.problem = problem;
    this.agent = agent;
    this.rank = new Uint16Array(problem.count);
    this.logFactor = new Float64Array(problem.count);
    const bySize = [...workload.keys()].sort((one, other) => workload[one] - workload[other]);
    bySize.forEach((job, rank) => (this.rank[agent.first + job] = rank));
    positionFactors?.forEach((factor, at) => (this.logFactor[agent.first + at] = problem.kappa * Math.log(factor)));
  }

  /** `lagrangian` must be set to the domain. Nothing if no ordering is left. */
  reduce(domain: Domain, lagrangian: Lagrangian): Domain | undefined {
    const { rank } = this;
    const { first, last } = this.agent;
    const { heavier, lighter } = this.compare(domain, Math.log(lagrangian.of(this.agent).waitingRate));
    const lastRanks = Array.from(domain.jobs.subarray(domain.start[last], domain.start[last + 1]), (job) => rank[job]);
    const [leastLast, mostLast] = [Math.min(...lastRanks), Math.max(...lastRanks)];
    const jobs = new Uint16Array(domain.jobs.length);
    const start = new Int32Array(domain.start.length);
    let total = 0;
    for (let position = 0; position < this.problem.count; position++) {
      const isRanked = position >= first && position < last;
      // The ranks among the jobs that are not last, each moved up if the last job is below it.
      const [low, high] = [heavier[position], last - first - 1 - lighter[position]];
      const least = isRanked ? low + Number(low >= mostLast) : 0;
      const most = isRanked ? high + Number(high >= leastLast) : Infinity;
      for (let at = domain.start[position]; at < domain.start[position + 1]; at++) {
        const job = domain.jobs[at];
        if (rank[job] >= least && rank[job] <= most) jobs[total++] = job;
      }
      if (total === start[position]) return undefined;
      start[position + 1] = total;
    }
    return total < jobs.length ? { ...domain, start, jobs: jobs.slice(0, total) } : domain;
  }

  /** For each position, how many others are heavier in every pattern of the domain, and how many lighter. */
  private compare({ least, most }: Domain, logWaitingRate: number): Record<"heavier" | "lighter", Uint16Array> {
    const { logFactor, problem } = this;
    const { first, last, others } = this.agent;
    const heavier = new Uint16Array(problem.count);
    const lighter = new Uint16Array(problem.count);
    for (let sooner = first; sooner < last; sooner++) {
      for (let later = sooner + 1; later < last; later++) {
        const lead = logFactor[sooner] - logFactor[later] + (later - sooner) * problem.logGrowth;
        // A job before the other agent's first may weigh less than its place suggests, and one after its last nothing.
        const mayStraddleHead = least[sooner] === 0 && most[later] > 0;
        const mayStraddleTail = most[later] === others && least[sooner] < others;
        const fewestBetween = Math.max(0, least[later] - most[sooner]);
        const leastLead = mayStraddleHead
          ? lead +
            Math.min(fewestBetween * problem.logGrowth, Math.max(1, fewestBetween) * problem.logGrowth + logWaitingRate)
          : lead + fewestBetween * problem.logGrowth;
        if (leastLead > MIN_LEAD) {
          lighter[sooner]++;
          heavier[later]++;
        } else if (!mayStraddleTail && lead + (most[later] - least[sooner]) * problem.logGrowth < -MIN_LEAD) {
          heavier[sooner]++;
          lighter[later]++;
        }
      }
    }
    return { heavier, lighter };
  }
}
