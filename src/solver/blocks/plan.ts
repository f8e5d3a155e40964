import type { Order } from "../../model/choices.js";
import type { Instance } from "../../model/instance.js";
import { AgentModel, type Assigner, type Block } from "./agent-model.js";
import { timesOutOfRange } from "./range.js";

/** What a method decides, from which the whole schedule follows. */
export interface BlockPlan {
  order: Order;
  blockA: Block;
  blockB: Block;
  costA: number;
  costB: number;
  publishedCosts?: { A: number; B: number };
}

/** One method applied to one instance, ready for any bound. */
export interface Planner {
  readonly modelA: AgentModel;
  readonly modelB: AgentModel;
  readonly minBound: number;
  /** The least bound at which A can go first. */
  minBoundAB(): number;
  /** The least bound that gives A its lowest cost. */
  maxBound(): number;
  /** The best plan in which A goes first, if one meets the bound. */
  planAB(bound: number): BlockPlan | undefined;
  /** The best plan in which B goes first, for a bound of at least `minBound`. */
  planBA(bound: number): BlockPlan;
  /** What else than a higher bound would make a bound below `minBound` feasible. */
  remedy(bound: number): string | undefined;
}

export function makePlan(planner: Planner, order: Order, blockA: Block, blockB: Block): BlockPlan {
  const costA = planner.modelA.cost(order === "AB" ? 0 : blockB.length, blockA.span);
  const costB = planner.modelB.cost(order === "AB" ? blockA.length : 0, blockB.span);
  return { order, blockA, blockB, costA, costB };
}

/** For a bound of at least `minBound`. A goes first on a tie. */
export function bestPlan(planner: Planner, bound: number): BlockPlan {
  const planAB = planner.planAB(bound);
  const planBA = planner.planBA(bound);
  return planAB && planAB.costA <= planBA.costA ? planAB : planBA;
}

/** Refuses a plan whose costs would be reported wrongly. */
export function checkPlan({ modelA, modelB }: Planner, plan: BlockPlan): void {
  modelA.checkRange(plan.blockA, plan.costA);
  modelB.checkRange(plan.blockB, plan.costB);
  if (plan.publishedCosts) modelA.checkRange(plan.blockA, plan.publishedCosts.A);
}

/** Steps 1 and 2: the job left over goes last, and all jobs share the budget by weight (Eqs. 20, 21). */
function blockOf(model: AgentModel): Block {
  const { leftOver } = model.assignment;
  const block = model.block(leftOver, leftOver.ownWeight);
  if (block.length === Infinity) throw timesOutOfRange(model.instance, model.name, Infinity);
  return block;
}

/** Algorithm 1 of Zhang, Lv and Wang (2023). Its costs put a block's length where the model has its span. */
export class PublishedPlanner implements Planner {
  readonly modelA: AgentModel;
  readonly modelB: AgentModel;
  readonly minBound: number;
  private readonly blockA: Block;
  private readonly blockB: Block;

  constructor(instance: Instance, assign?: Assigner) {
    this.modelA = new AgentModel(instance, "A", assign);
    this.modelB = new AgentModel(instance, "B", assign);
    this.blockA = blockOf(this.modelA);
    this.blockB = blockOf(this.modelB);
    this.minBound = this.modelB.cost(0, this.blockB.length);
    this.modelB.checkRange(this.blockB, this.minBound);
  }

  minBoundAB(): number {
    return this.modelB.cost(this.blockA.length, this.blockB.length);
  }

  maxBound(): number {
    return this.modelA.waitRate === 0 ? this.minBound : this.minBoundAB();
  }

  planAB(bound: number): BlockPlan | undefined {
    const B = this.minBoundAB();
    if (B > bound) return undefined;
    const plan = makePlan(this, "AB", this.blockA, this.blockB);
    plan.publishedCosts = { A: this.modelA.cost(0, this.blockA.length), B };
    return plan;
  }

  planBA(): BlockPlan {
    const plan = makePlan(this, "BA", this.blockA, this.blockB);
    plan.publishedCosts = { A: this.modelA.cost(this.blockB.length, this.blockA.length), B: this.minBound };
    return plan;
  }

  remedy(bound: number): string | undefined {
    const { modelB } = this;
    const fits = modelB.assignment.lastJobs.some(
      (lastJob) => modelB.cost(0, modelB.range(lastJob).cheapest.span) <= bound,
    );
    return fits ? "use the exact method, which meets this bound" : undefined;
  }
}
