import type { Instance } from "../../model/instance.js";
import { AgentModel, type Block } from "./agent-model.js";
import type { Assigner } from "./assigner.js";
import { makePlan, type Plan, type Planner } from "./plan.js";
import { timesOutOfRange } from "./range.js";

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

  planAB(bound: number): Plan | undefined {
    const B = this.minBoundAB();
    if (B > bound) return undefined;
    const plan = makePlan(this, "AB", this.blockA, this.blockB);
    plan.publishedCosts = { A: this.modelA.cost(0, this.blockA.length), B };
    return plan;
  }

  planBA(): Plan {
    const plan = makePlan(this, "BA", this.blockA, this.blockB);
    plan.publishedCosts = { A: this.modelA.cost(this.blockB.length, this.blockA.length), B: this.minBound };
    return plan;
  }

  remedy(bound: number): string | undefined {
    const { modelB } = this;
    const fits = modelB.assignment.endings.some(
      (ending) => modelB.cost(0, modelB.range(ending).cheapest.span) <= bound,
    );
    return fits ? "use the exact method, which meets this bound" : undefined;
  }
}
