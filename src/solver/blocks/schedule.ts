import { type Agent, isMatrix } from "../../model/instance.js";
import type { AgentSchedule, ScheduledJob, SolvedResult } from "../../model/result.js";
import { type AgentModel, type Block, slackFraction } from "./agent-model.js";
import { sequenceOf } from "./assignment.js";
import { type BlockPlan, checkPlan, type Planner } from "./plan.js";
import { charge, isInRange, timesOutOfRange } from "./range.js";

/** Rounding over 100,000 jobs stays well inside this; digits lost to underflow do not. */
const AGREEMENT = 1e-10;

/** Turns a plan into each job's resource and times. */
export function scheduleOf(planner: Planner, plan: BlockPlan): Pick<SolvedResult, "agents" | "makespan"> {
  const { modelA, modelB } = planner;
  const { blockA, blockB, costA, costB, publishedCosts } = plan;
  const isAFirst = plan.order === "AB";
  const first = isAFirst ? runBlock(modelA, blockA, 0) : runBlock(modelB, blockB, 0);
  const second = isAFirst ? runBlock(modelB, blockB, first.end) : runBlock(modelA, blockA, first.end);
  checkPlan(planner, plan);
  const A = agentSchedule(isAFirst ? first : second, costA, publishedCosts?.A);
  const B = agentSchedule(isAFirst ? second : first, costB, publishedCosts?.B);
  return { agents: { A, B }, makespan: second.end };
}

interface BlockRun {
  slack: number;
  jobs: ScheduledJob[];
  end: number;
}

function agentSchedule({ slack, jobs }: BlockRun, cost: number, publishedCost: number | undefined): AgentSchedule {
  return publishedCost === undefined ? { cost, slack, jobs } : { cost, publishedCost, slack, jobs };
}

function runBlock(model: AgentModel, block: Block, firstStart: number): BlockRun {
  const { instance, agent } = model;
  const { kappa, deteriorationRate } = instance;
  const { jobAt, weight } = sequenceOf(model.assignment, block.lastJob);
  const last = jobAt.length - 1;
  const total = block.lastJob.prefixCost + block.lastWeight;
  const span = block.span + charge(model.stretch, firstStart);
  const slack = bestSlack(agent, firstStart, span);
  const isMachineClock = instance.clock === "machine";
  // Asked once, since asking for each job took 3% of a small instance's time.
  const hasMatrix = isMatrix(agent.workload);

  const jobs: ScheduledJob[] = [];
  let start = firstStart;
  // Summed on its own, because the difference of two late starts has lost its digits.
  let used = 0;
  let usedBeforeLast = 0;
  for (let position = 0; position <= last; position++) {
    const resource = agent.budget * ((position < last ? weight[position] : block.lastWeight) / total);
    if (!isInRange(resource)) throw timesOutOfRange(instance, model.name, total < Infinity ? resource : total);
    const processingTime =
      basicTime(agent, jobAt[position], position, resource, kappa, hasMatrix) +
      deteriorationRate * (isMachineClock ? start : used);
    const job = scheduledJob(agent, jobAt[position], resource, start, processingTime, slack);
    if (!(job.completion < Infinity && job.dueDate < Infinity)) throw timesOutOfRange(instance, model.name, Infinity);
    jobs.push(job);
    usedBeforeLast = used;
    used += processingTime;
    start = job.completion;
  }

  // The costs come from closed forms. They are reported only if the schedule bears them out.
  const aging = isMachineClock ? model.stretch + deteriorationRate * (model.stretch + 1) : 0;
  const length = block.length + charge(aging, firstStart);
  if (!isInRange(used) || !agree(usedBeforeLast, span) || !agree(used, length)) {
    throw timesOutOfRange(instance, model.name, length);
  }
  return { slack, jobs, end: start };
}

/** The slack that costs an agent least, given its first job's start and the span from there to its last job's. */
export function bestSlack(agent: Agent, firstStart: number, span: number): number {
  return agent.slackCost > agent.tardinessCost ? 0 : firstStart + slackFraction(agent) * span;
}

/**
 * A job as a result reports it. It is due at its processing time plus the slack (`slack`), at the slack itself
 * (`common`), or as it ends (`none`).
 */
export function scheduledJob(
  { jobNames }: Pick<Agent, "jobNames">,
  row: number,
  resource: number,
  start: number,
  processingTime: number,
  slack: number,
  rule: "slack" | "common" | "none" = "slack",
): ScheduledJob {
  const job = row + 1;
  const completion = start + processingTime;
  const dueDate = rule === "slack" ? processingTime + slack : rule === "common" ? slack : completion;
  // Under a slack due date the processing time cancels, and would only cost digits.
  const lateness = rule === "slack" ? start - slack : completion - dueDate;
  const earliness = Math.max(0, -lateness);
  const tardiness = Math.max(0, lateness);
  return jobNames
    ? { job, name: jobNames[row], resource, start, processingTime, completion, dueDate, earliness, tardiness }
    : { job, resource, start, processingTime, completion, dueDate, earliness, tardiness };
}

/**
 * (workload / resource)^κ of the job in this row of the workload, at this position. With a small kappa, a ratio that is
 * out of range can have a power that is not: (1e-400)^0.01 is 1e-4.
 */
export function basicTime(
  { workload, positionFactors }: Pick<Agent, "workload" | "positionFactors">,
  row: number,
  position: number,
  resource: number,
  kappa: number,
  hasMatrix = isMatrix(workload),
): number {
  const size = hasMatrix ? (workload as number[][])[row][position] : (workload as number[])[row];
  const factor = positionFactors ? positionFactors[position] : 1;
  const ratio = (size * factor) / resource;
  if (isInRange(ratio) && isInRange(size * factor)) return ratio ** kappa;
  return Math.exp(kappa * (Math.log(size) + Math.log(factor) - Math.log(resource)));
}

function agree(replayed: number, planned: number): boolean {
  return Math.abs(replayed - planned) <= AGREEMENT * replayed;
}
