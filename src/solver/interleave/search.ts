import { searchLimitMs } from "../../model/effort.js";
import type { Planner } from "../blocks/plan.js";
import { Agenda } from "./agenda.js";
import { Explorer } from "./explorer.js";
import { Incumbent } from "./incumbent.js";
import { Problem } from "./problem.js";
import { ROUNDING } from "./relaxation.js";
import type { Timetable } from "./timetable.js";

/** What one thread does of the steps that the search counts. */
const STEPS_PER_MS = 125_000;

/** Once the optimum is proved, the last digits get as many steps again, and at least these. Near ties could take any number. */
const LEAST_FINISHING_STEPS = 100 * STEPS_PER_MS;

/** The part of its cost within which a schedule's lower bound must lie for it to be called optimal. */
export const GLOBAL_GAP = 1e-6;

export interface Finding {
  /** Absent if no schedule was found that beats blocks. */
  timetable?: Timetable;
  lowerBound: number;
}

/**
 * Branch and bound over all schedules, given the cost of the best blocks. The effort only decides where the one fixed
 * series of steps is cut off, so more of it never gives a worse cost or bound.
 */
export function searchInterleaved(planner: Planner, blocksCost: number, agenda = new Agenda()): Finding {
  const { modelA, modelB } = planner;
  const { clock, deteriorationRate, effort, agents } = modelA.instance;
  const costAlone = planner.planAB(Infinity)?.costA ?? 0;
  if (clock !== "machine" || deteriorationRate === 0 || blocksCost <= costAlone) return { lowerBound: blocksCost };

  const incumbent = new Incumbent(blocksCost);
  // If the agent that ends last has one job, the schedule is one of blocks.
  const explorers = [
    [modelB, modelA],
    [modelA, modelB],
  ].flatMap(([early, late]) =>
    late.agent.workload.length > 1 ? new Explorer(new Problem(early, late, blocksCost), incumbent) : [],
  );
  let proven = (costAlone / blocksCost) * (1 - ROUNDING);
  for (const explorer of explorers.toReversed()) agenda.add(explorer.root(proven));

  const stepsTaken = (): number => explorers.reduce((sum, { steps }) => sum + steps, 0);
  let mostSteps = STEPS_PER_MS * searchLimitMs(agents.A.workload.length + agents.B.workload.length, effort);
  while (stepsTaken() < mostSteps) {
    const branch = agenda.take();
    if (branch && branch.bound < incumbent.cutoff) for (const part of branch.explorer.explore(branch)) agenda.add(part);
    const lowest = Math.min(incumbent.cutoff, agenda.lowestBound, ...explorers.map(({ unsettled }) => unsettled));
    proven = Math.max(proven, lowest);
    if (agenda.lowestBound >= incumbent.cutoff) break;
    if (incumbent.cost - proven <= 0.9 * GLOBAL_GAP * proven) {
      mostSteps = Math.min(mostSteps, stepsTaken() + Math.max(stepsTaken(), LEAST_FINISHING_STEPS));
    }
  }
  return { timetable: incumbent.timetable, lowerBound: proven * blocksCost };
}
