import type { Order } from "../../model/choices.js";
import type { AgentModel, Block } from "./agent-model.js";

/** What a method decides, from which the whole schedule follows. */
export interface Plan {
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
  planAB(bound: number): Plan | undefined;
  /** The best plan in which B goes first, for a bound of at least `minBound`. */
  planBA(bound: number): Plan;
  /** What else than a higher bound would make a bound below `minBound` feasible. */
  remedy(bound: number): string | undefined;
}

export function makePlan(planner: Planner, order: Order, blockA: Block, blockB: Block): Plan {
  const costA = planner.modelA.cost(order === "AB" ? 0 : blockB.length, blockA.span);
  const costB = planner.modelB.cost(order === "AB" ? blockA.length : 0, blockB.span);
  return { order, blockA, blockB, costA, costB };
}

/** For a bound of at least `minBound`. A goes first on a tie. */
export function bestPlan(planner: Planner, bound: number): Plan {
  const planAB = planner.planAB(bound);
  const planBA = planner.planBA(bound);
  return planAB && planAB.costA <= planBA.costA ? planAB : planBA;
}

/** Refuses a plan whose costs would be reported wrongly. */
export function checkPlan({ modelA, modelB }: Planner, plan: Plan): void {
  modelA.checkRange(plan.blockA, plan.costA);
  modelB.checkRange(plan.blockB, plan.costB);
  if (plan.publishedCosts) modelA.checkRange(plan.blockA, plan.publishedCosts.A);
}
