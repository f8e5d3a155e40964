import type { Layout } from "./layout.js";
import type { Problem } from "./problem.js";
import { type Slot, type Timetable, timetableOf } from "./timetable.js";

/** A schedule must save this part of the cost to count as better, so that rounding never displaces blocks. */
const SAVING = 1e-10;

/** A region is ruled out once it cannot save this part: a hundredth of what `global` allows. */
const TOLERANCE = 1e-8;

/** The best schedule so far. */
export class Incumbent {
  /** As a multiple of the cost of blocks. */
  cost = 1;
  /** Absent while blocks are best. */
  timetable: Timetable | undefined;
  private readonly blocksCost: number;

  constructor(blocksCost: number) {
    this.blocksCost = blocksCost;
  }

  get cutoff(): number {
    return this.cost * (1 - TOLERANCE);
  }

  isBeatenBy(cost: number): boolean {
    return cost < this.cost * (1 - SAVING);
  }

  /** Takes a schedule only as it runs in the instance's own units, so that what is kept can be reported as it is. */
  offer(problem: Problem, { job, ahead }: Layout, shareAt: (position: number) => number): void {
    const slots: Slot[] = [];
    for (let position = 0; position < problem.count; position++) {
      const { model, first } = problem.sideOf(position);
      const resource = model.agent.budget * shareAt(position);
      slots[position - first + ahead[position]] = { model, row: job[position] - first, resource };
    }
    const timetable = timetableOf(slots);
    if (!timetable || timetable.agents.B.cost > problem.early.model.instance.bound) return;
    const cost = timetable.agents.A.cost / this.blocksCost;
    if (!this.isBeatenBy(cost)) return;
    this.cost = cost;
    this.timetable = timetable;
  }
}
