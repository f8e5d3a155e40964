import { isMatrix } from "../../model/instance-faults.js";
import type { AgentSchedule, ScheduledJob, SolvedResult } from "../../model/result.js";
import { type AgentModel, slackFraction } from "../blocks/agent-model.js";
import { charge, isInRange } from "../blocks/range.js";
import { basicTime } from "../blocks/schedule.js";

/** What runs at one place on the machine. */
export interface Slot {
  model: AgentModel;
  /** The job's row in the workload, from 0. */
  row: number;
  resource: number;
}

export type Timetable = Pick<SolvedResult, "order" | "makespan" | "agents"> & { pattern: string };

interface Run extends Slot {
  start: number;
  processingTime: number;
}

/** Runs the jobs one by one on the machine clock. Nothing if a figure leaves the range of numbers. */
export function timetableOf(slots: Slot[]): Timetable | undefined {
  const done = { A: 0, B: 0 };
  let time = 0;
  const runs = slots.map(({ model, row, resource }): Run => {
    const { kappa, deteriorationRate } = model.instance;
    const { workload, positionFactors } = model.agent;
    const position = done[model.name]++;
    const size = isMatrix(workload) ? workload[row][position] : workload[row];
    const start = time;
    const processingTime =
      basicTime(size, positionFactors?.[position] ?? 1, resource, kappa) + deteriorationRate * start;
    time += processingTime;
    return { model, row, resource, start, processingTime };
  });
  if (!isInRange(time) || !runs.every((run) => isInRange(run.resource) && isInRange(run.processingTime)))
    return undefined;
  const pattern = slots.map(({ model }) => model.name).join("");
  const [A, B] = ["A", "B"].map((name) => scheduleOf(runs.slice(pattern.indexOf(name), pattern.lastIndexOf(name) + 1)));
  return A && B && { order: pattern.endsWith("B") ? "AB" : "BA", makespan: time, pattern, agents: { A, B } };
}

/** From the runs between an agent's first job and its last. */
function scheduleOf(runs: Run[]): AgentSchedule | undefined {
  const [{ model, start: firstStart }] = runs;
  const { agent } = model;
  const { slackCost, tardinessCost, jobNames } = agent;
  // Summed on its own, because the difference of two late starts has lost its digits.
  const span = runs.slice(0, -1).reduce((sum, { processingTime }) => sum + processingTime, 0);
  const slack = slackCost > tardinessCost ? 0 : firstStart + slackFraction(agent) * span;
  const cost = charge(Math.min(slackCost, tardinessCost), firstStart) + charge(model.spanRate, span);
  const jobs = runs
    .filter((run) => run.model === model)
    .map(({ row, resource, start, processingTime }): ScheduledJob => ({
      job: row + 1,
      ...(jobNames && { name: jobNames[row] }),
      resource,
      start,
      processingTime,
      completion: start + processingTime,
      dueDate: processingTime + slack,
      earliness: Math.max(0, slack - start),
      tardiness: Math.max(0, start - slack),
    }));
  return isInRange(cost) && jobs.every(({ dueDate }) => dueDate < Infinity) ? { cost, slack, jobs } : undefined;
}
