import type { Instance } from "../../model/instance.js";
import { AgentModel, type Assigner, type Block, type BlockRange } from "./agent-model.js";
import { makePlan, type BlockPlan, type Planner } from "./plan.js";

/** An agent's candidates, and the block that it takes when it goes second. */
interface Candidates {
  model: AgentModel;
  ranges: BlockRange[];
  cheapest: Block;
}

function candidatesOf(model: AgentModel): Candidates {
  const ranges = model.assignment.lastJobs.map((lastJob) => model.range(lastJob));
  let { cheapest } = ranges[0];
  for (const range of ranges) if (isCheaper(range.cheapest, cheapest)) cheapest = range.cheapest;
  return { model, ranges, cheapest };
}

function isCheaper(block: Block, other: Block): boolean {
  return block.span < other.span || (block.span === other.span && block.length < other.length);
}

/** The true optimum: the best of each last job for each agent that may go first. */
export class ExactPlanner implements Planner {
  readonly modelB: AgentModel;
  readonly minBound: number;
  private readonly candidatesB: Candidates;
  private readonly assign: Assigner | undefined;
  private knownCandidatesA: Candidates | undefined;

  constructor(instance: Instance, assign?: Assigner) {
    this.assign = assign;
    this.modelB = new AgentModel(instance, "B", assign);
    this.candidatesB = candidatesOf(this.modelB);
    this.minBound = this.modelB.cost(0, this.candidatesB.cheapest.span);
    this.modelB.checkRange(this.candidatesB.cheapest, this.minBound);
  }

  /** Left until it is needed, since B alone decides whether the instance is feasible. */
  private get candidatesA(): Candidates {
    return (this.knownCandidatesA ??= candidatesOf(new AgentModel(this.modelB.instance, "A", this.assign)));
  }

  get modelA(): AgentModel {
    return this.candidatesA.model;
  }

  minBoundAB(): number {
    return this.candidatesA.ranges.reduce(
      (least, { shortest }) => Math.min(least, this.costOfBAfter(shortest)),
      Infinity,
    );
  }

  maxBound(): number {
    // If waiting is free, A does as well second as first.
    return this.modelA.waitRate === 0 ? this.minBound : this.costOfBAfter(this.candidatesA.cheapest);
  }

  planAB(bound: number): BlockPlan | undefined {
    const blockA = this.bestFirstBlockOfA(bound);
    return blockA && makePlan(this, "AB", blockA, this.candidatesB.cheapest);
  }

  planBA(bound: number): BlockPlan {
    return makePlan(this, "BA", this.candidatesA.cheapest, this.bestFirstBlockOfB(bound));
  }

  remedy(bound: number): string | undefined {
    const { modelB } = this;
    const [lastJob] = modelB.assignment.lastJobs;
    if (bound <= modelB.cost(0, modelB.block(lastJob, 0).span)) return undefined;
    return modelB.instance.minLastShare === undefined
      ? "set a small minLastShare, which starves B's last job and so delays the end"
      : "lower minLastShare, which delays the end";
  }

  private costOfBAfter(blockA: Block): number {
    return this.modelB.cost(blockA.length, this.candidatesB.cheapest.span);
  }

  /** A's least span among the blocks that end early enough for B. */
  private bestFirstBlockOfA(bound: number): Block | undefined {
    const { model, ranges, cheapest: ideal } = this.candidatesA;
    if (this.costOfBAfter(ideal) <= bound) return ideal;
    let best: Block | undefined;
    for (let step = 0; step < ranges.length; step++) {
      const { cheapest, shortest } = ranges[scatter(step, ranges.length)];
      if ((best && !isCheaper(cheapest, best)) || this.costOfBAfter(shortest) > bound) continue;
      if (this.costOfBAfter(cheapest) <= bound) {
        best = cheapest;
        continue;
      }
      let fitting = shortest;
      if (best && best.span < shortest.span) {
        // One trial at the best span so far rules out most last jobs without a search.
        const lastWeight = model.lastWeightFor(cheapest.lastJob, best.span);
        if (!(lastWeight > cheapest.lastWeight && lastWeight < shortest.lastWeight)) continue;
        fitting = model.block(cheapest.lastJob, lastWeight);
        if (this.costOfBAfter(fitting) > bound) continue;
      }
      const found = this.leastFittingShare(cheapest, fitting, bound);
      if (!best || isCheaper(found, best)) best = found;
    }
    return best;
  }

  /** Bisects by ratio, since the two may be hundreds of orders of magnitude apart, until no number lies between. */
  private leastFittingShare(tooLong: Block, fitting: Block, bound: number): Block {
    let low = Math.max(tooLong.lastWeight, Number.MIN_VALUE);
    for (;;) {
      const middle = Math.sqrt(low) * Math.sqrt(fitting.lastWeight);
      if (!(middle > low && middle < fitting.lastWeight)) return fitting;
      const block = this.modelA.block(fitting.lastJob, middle);
      if (this.costOfBAfter(block) <= bound) fitting = block;
      else low = middle;
    }
  }

  /** B's shortest block among those that meet the bound. */
  private bestFirstBlockOfB(bound: number): Block {
    const { model, ranges } = this.candidatesB;
    let best = this.candidatesB.cheapest;
    for (const range of ranges) {
      if (range.shortest.length >= best.length || model.cost(0, range.cheapest.span) > bound) continue;
      const block = model.cost(0, range.shortest.span) <= bound ? range.shortest : this.blockOfBAt(range, bound);
      if (block.length < best.length) best = block;
    }
    return best;
  }

  /** The closed form may round to just above the bound, so it backs off in doubling steps. */
  private blockOfBAt({ cheapest, shortest }: BlockRange, bound: number): Block {
    const { modelB } = this;
    const { lastJob } = cheapest;
    let lastWeight = Math.min(modelB.lastWeightFor(lastJob, bound / modelB.spanRate), shortest.lastWeight);
    let step = Math.max((lastJob.prefixCost + lastWeight) * Number.EPSILON, Number.MIN_VALUE);
    for (; lastWeight > cheapest.lastWeight; lastWeight -= step, step *= 2) {
      const block = modelB.block(lastJob, lastWeight);
      if (modelB.cost(0, block.span) <= bound) return block;
    }
    return cheapest;
  }
}

/**
 * Visits 0…count−1 out of order. Taken in order, each of a list's 100,000 last jobs could beat the one before and need
 * its own search. The multiplier is a prime above every count, so no index comes twice.
 */
function scatter(step: number, count: number): number {
  return (step * 2_654_435_761) % count;
}
