// Every objective is a weighted sum of gaps. Let T[x] be the start of an agent's x-th job under the slack objectives, and
// its completion under the others. Gap x is the time from T[x − 1] to T[x], and gap 0 begins at time 0.
import type { Objective } from "../../model/choices.js";
import type { GeneralAgent } from "../../model/instance.js";

/** What a unit of time in one gap adds to the agent's slack q and to each part of its cost, with the best q. */
export interface GapRates {
  slack: number;
  dueDates: number;
  earliness: number;
  tardiness: number;
  time: number;
}

type CostRates = Record<"a" | "b" | "r", number>;

/** The best q makes the first job's earliness cost as much as the last job's tardiness. That counts as tardiness. */
function ofWorstJob({ a, b, r }: CostRates, gap: number): GapRates {
  if (r > b) return { slack: 0, dueDates: 0, earliness: 0, tardiness: b, time: 0 };
  const slack = gap === 0 ? 1 : 1 / (1 + a / b);
  return { slack, dueDates: r * slack, earliness: 0, tardiness: gap === 0 ? 0 : a * slack, time: 0 };
}

/** A gap before q delays every due date, and makes the jobs before it earlier. One after q makes those behind it later. */
function ofAllJobs({ a, b, r }: CostRates, gap: number, jobs: number): GapRates {
  return jobs * r + a * gap <= b * (jobs - gap)
    ? { slack: 1, dueDates: jobs * r, earliness: a * gap, tardiness: 0, time: 0 }
    : { slack: 0, dueDates: 0, earliness: 0, tardiness: b * (jobs - gap), time: 0 };
}

const ofTime = (time: number): GapRates => ({ slack: 0, dueDates: 0, earliness: 0, tardiness: 0, time });

interface Definition {
  /** When a job is due: at its processing time plus q, at q, or as it ends. */
  dueDate: "slack" | "common" | "none";
  /** Whether only the first and the last job count. Blocks are then optimal, unless they age on one clock. */
  suitsBlocks: boolean;
  rates: (costs: CostRates, gap: number, jobs: number) => GapRates;
}

const DEFINITIONS: Record<Objective, Definition> = {
  slackMax: { dueDate: "slack", suitsBlocks: true, rates: ofWorstJob },
  slackSum: { dueDate: "slack", suitsBlocks: false, rates: ofAllJobs },
  commonMax: { dueDate: "common", suitsBlocks: true, rates: ofWorstJob },
  commonSum: { dueDate: "common", suitsBlocks: false, rates: ofAllJobs },
  makespan: { dueDate: "none", suitsBlocks: true, rates: () => ofTime(1) },
  totalCompletion: { dueDate: "none", suitsBlocks: false, rates: (_, gap, jobs) => ofTime(jobs - gap) },
};

export const objectiveOf = ({ objective }: GeneralAgent): Objective => objective ?? "slackMax";

export const definitionOf = (agent: GeneralAgent): Definition => DEFINITIONS[objectiveOf(agent)];

export function gapRates(agent: GeneralAgent, gap: number): GapRates {
  const { earlinessCost: a = 0, tardinessCost: b = 0, slackCost: r = 0 } = agent;
  return definitionOf(agent).rates({ a, b, r }, gap, agent.workload.length);
}

/** What a unit of time costs in each gap. A last entry of 0 stands for the time after them all. */
export function gapWeights(agent: GeneralAgent): Float64Array {
  const weights = new Float64Array(agent.workload.length + 1);
  for (let gap = 0; gap < agent.workload.length; gap++) {
    const { dueDates, earliness, tardiness, time } = gapRates(agent, gap);
    weights[gap] = dueDates + earliness + tardiness + time;
  }
  return weights;
}
