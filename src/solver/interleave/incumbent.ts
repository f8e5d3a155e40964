import type { AgentSchedule, SolvedResult } from "../../model/result.js";
import type { AgentModel } from "../blocks/agent-model.js";
import { charge, isInRange } from "../blocks/range.js";
import { basicTime, bestSlack, scheduledJob } from "../blocks/schedule.js";
import type { Ordering } from "./domain.js";
import type { ScaledProblem } from "./problem.js";

/** A schedule must save this fraction of the cost to count as better, so that rounding never displaces blocks. */
const MIN_SAVING = 1e-10;

/** A node is pruned once it cannot save this fraction: a hundredth of what `global` allows. */
const PRUNING_GAP = 1e-8;

/** The best schedule so far. */
export class Incumbent {
  /** As a multiple of the cost of blocks. */
  cost = 1;
  /** Absent while blocks are best. */
  schedule: InterleavedSchedule | undefined;
  private readonly blocksCost: number;

  constructor(blocksCost: number) {
    this.blocksCost = blocksCost;
  }

  /** A node whose bound is this high is pruned. */
  get cutoff(): number {
    return this.cost * (1 - PRUNING_GAP);
  }

  isBeatenBy(cost: number): boolean {
    return cost < this.cost * (1 - MIN_SAVING);
  }

  /** Takes a schedule only as it runs in the instance's own units, so that what is kept can be reported as it is. */
  offer(problem: ScaledProblem, { job, ahead }: Ordering, shareAt: (position: number) => number): void {
    const slots: Slot[] = [];
    for (let position = 0; position < problem.count; position++) {
      const { model, first } = problem.agentAt(position);
      const resource = model.agent.budget * shareAt(position);
      slots[position - first + ahead[position]] = { model, row: job[position] - first, resource };
    }
    const schedule = runSlots(slots);
    if (!schedule || schedule.agents.B.cost > problem.early.model.instance.bound) return;
    const cost = schedule.agents.A.cost / this.blocksCost;
    if (!this.isBeatenBy(cost)) return;
    this.cost = cost;
    this.schedule = schedule;
  }
}

/** What runs at one place on the machine. */
interface Slot {
  model: AgentModel;
  /** The job's row in the workload, from 0. */
  row: number;
  resource: number;
}

export type InterleavedSchedule = Pick<SolvedResult, "order" | "makespan" | "agents"> & { pattern: string };

interface Run extends Slot {
  start: number;
  processingTime: number;
}

/** Runs the jobs one by one on the machine clock. Nothing if a figure leaves the range of numbers. */
function runSlots(slots: Slot[]): InterleavedSchedule | undefined {
  const done = { A: 0, B: 0 };
  let time = 0;
  const runs = slots.map(({ model, row, resource }): Run => {
    const { kappa, deteriorationRate } = model.instance;
    const start = time;
    const processingTime = basicTime(model.agent, row, done[model.name]++, resource, kappa) + deteriorationRate * start;
    time += processingTime;
    return { model, row, resource, start, processingTime };
  });
  if (!isInRange(time) || !runs.every((run) => isInRange(run.resource) && isInRange(run.processingTime)))
    return undefined;
  const pattern = slots.map(({ model }) => model.name).join("");
  const [A, B] = ["A", "B"].map((name) =>
    agentScheduleOf(runs.slice(pattern.indexOf(name), pattern.lastIndexOf(name) + 1)),
  );
  return A && B && { order: pattern.endsWith("B") ? "AB" : "BA", makespan: time, pattern, agents: { A, B } };
}

/** From the runs between an agent's first job and its last. */
function agentScheduleOf(runs: Run[]): AgentSchedule | undefined {
  const [{ model, start: firstStart }] = runs;
  const { agent } = model;
  // Summed on its own, because the difference of two late starts has lost its digits.
  const span = runs.slice(0, -1).reduce((sum, { processingTime }) => sum + processingTime, 0);
  const slack = bestSlack(agent, firstStart, span);
  const cost = charge(Math.min(agent.slackCost, agent.tardinessCost), firstStart) + charge(model.spanRate, span);
  const jobs = runs
    .filter((run) => run.model === model)
    .map(({ row, resource, start, processingTime }) =>
      scheduledJob(agent, row, resource, start, processingTime, slack),
    );
  return isInRange(cost) && jobs.every(({ dueDate }) => dueDate < Infinity) ? { cost, slack, jobs } : undefined;
}
