import type { AgentName } from "../model/choices.js";
import { runningOrder } from "../model/result-views.js";
import type { ScheduledJob, SolvedResult } from "../model/result.js";
import { slackNameOf } from "./explanation.js";
import { extentOf, type Scale, scaleOver } from "./scale.js";

export interface RunningJob extends ScheduledJob {
  agent: AgentName;
  /** In the running order, from 1. */
  place: number;
  /** False under an objective without due dates, where a result says that each job is due as it ends. */
  isDue: boolean;
  /** Of the resource that its agent uses, in per cent. */
  share: number;
}

/** Places in the running order, from 0; `to` is not included. */
export interface JobRange {
  from: number;
  to: number;
}

export type Span = [least: number, greatest: number];

/** One line of the Gantt chart: a job, or consecutive jobs of one agent where there is no room for each. */
export interface Lane extends JobRange {
  agent: AgentName;
  start: number;
  completion: number;
  dueDate: Span;
  processingTime: Span;
  share: Span;
}

export function runningJobs(result: SolvedResult): RunningJob[] {
  const usedBy = (agent: AgentName): number =>
    result.agents[agent].jobs.reduce((sum, { resource }) => sum + resource, 0);
  const used = { A: usedBy("A"), B: usedBy("B") };
  return Array.from(runningOrder(result), ({ agent, job }, at) => ({
    ...job,
    agent,
    place: at + 1,
    isDue: slackNameOf(result.agents[agent]) !== undefined,
    share: used[agent] > 0 ? 100 * (job.resource / used[agent]) : 0,
  }));
}

export function lanesOf(jobs: RunningJob[], range: JobRange, jobsPerLane: number): Lane[] {
  const lanes: Lane[] = [];
  for (let from = range.from, to = from; from < range.to; from = to) {
    const { agent, start } = jobs[from];
    while (to < range.to && to - from < jobsPerLane && jobs[to].agent === agent) to++;
    const held = jobs.slice(from, to);
    const spanOf = (field: "dueDate" | "processingTime" | "share"): Span => {
      const { least, greatest } = extentOf(held.map((job) => job[field]));
      return [least, greatest];
    };
    const spans = { dueDate: spanOf("dueDate"), processingTime: spanOf("processingTime"), share: spanOf("share") };
    lanes.push({ from, to, agent, start, completion: jobs[to - 1].completion, ...spans });
  }
  return lanes;
}

/** Holds the lanes' due dates too, unless those lie so far off that the jobs would get under a third of the axis. */
export function timeScaleOf(lanes: Lane[], logarithmic: boolean): Scale {
  const times = lanes.flatMap(({ start, completion }) => [start, completion]);
  const wide = scaleOver([...times, ...lanes.flatMap(({ dueDate }) => dueDate)], logarithmic);
  const { least, greatest } = extentOf(times);
  return wide.place(greatest) - wide.place(least) >= 1 / 3 ? wide : scaleOver(times, logarithmic);
}

/** Linear time is easier to read, so a log scale has to show clearly more bars with a length of their own. */
export function readsBetterOnLogScale(lanes: Lane[]): boolean {
  const visibleBars = (scale: Scale): number =>
    lanes.filter(({ start, completion }) => scale.place(completion) - scale.place(start) >= 0.05 / lanes.length).length;
  return visibleBars(timeScaleOf(lanes, true)) > 1.5 * visibleBars(timeScaleOf(lanes, false));
}

/** A range of about `length` jobs around `middle`, moved as far as needed to lie within all `total` jobs. */
export function rangeAround(middle: number, length: number, total: number): JobRange {
  const size = Math.max(1, Math.min(total, Math.round(length)));
  const from = Math.max(0, Math.min(total - size, Math.round(middle - size / 2)));
  return { from, to: from + size };
}
