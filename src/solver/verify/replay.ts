// Only the model's definitions belong here. Sharing a formula with the solver would let one mistake pass both.
import type { AgentName } from "../../model/choices.js";
import { type Agent, type Instance, MIN_NORMAL } from "../../model/instance.js";
import { blockPattern } from "../../model/result-views.js";
import type { ClaimedAgent, ClaimedSchedule } from "./claim.js";
import { runAll, type Track } from "./run.js";
import type { Findings } from "./verification.js";

interface Replay {
  cost: number;
  end: number;
  /** Whether the block would end sooner if the last job had a larger share of the same resources. */
  isLastJobStarved: boolean;
}

/** A slack, with its distances from the first and last start kept apart: between late starts they have no digits. */
interface Slack {
  value: number;
  afterFirst: number;
  beforeLast: number;
}

/** Replays both agents and checks the figures of the whole. Nothing if the jobs cannot be run. */
export function replaySchedule(
  instance: Instance,
  { order, agents, cost, makespan }: ClaimedSchedule,
  givenPattern: string | undefined,
  findings: Findings,
): { cost: number; costB: number; makespan: number } | undefined {
  const pattern = givenPattern ?? blockPattern(order ?? "AB", agents);
  const actualOrder = givenPattern === undefined ? order : pattern.endsWith("B") ? "AB" : "BA";
  const names: AgentName[] = actualOrder === "AB" ? ["A", "B"] : ["B", "A"];
  const complete = names.map((name) => checkSequence(instance.agents[name], name, agents[name], findings));
  if (complete.includes(false) || !checkPattern(pattern, agents, findings)) return undefined;
  if (order && order !== actualOrder)
    findings.misreported("order", order, `${actualOrder}, by whose last job comes first`);

  const tracks = runAll(instance, pattern, agents);
  const costs = { A: 0, B: 0 };
  let end = 0;
  for (const name of names) {
    const replayed = replayAgent(instance, name, agents[name], tracks[name], findings);
    if (!replayed) return undefined;
    checkLastShare(instance, name, agents[name].jobs, replayed, findings);
    costs[name] = replayed.cost;
    end = replayed.end;
  }
  if (findings.exceeds(costs.B, instance.bound)) {
    findings.add("over_bound", "agents.B", `B's cost is ${costs.B}, but the bound is ${instance.bound}`);
  }
  findings.compare("cost", cost, costs.A);
  findings.compare("makespan", makespan, end);
  return { cost: costs.A, costB: costs.B, makespan: end };
}

function checkPattern(pattern: string, { A, B }: ClaimedSchedule["agents"], findings: Findings): boolean {
  const ofA = pattern.replaceAll("B", "").length;
  if (ofA === A.jobs.length && pattern.length - ofA === B.jobs.length) return true;
  const counts = `${ofA} of A and ${pattern.length - ofA} of B, but they have ${A.jobs.length} and ${B.jobs.length} jobs`;
  findings.add("malformed", "pattern", `pattern must have a letter for each job. It has ${counts}`);
  return false;
}

/** Only a floor that the instance asks for binds other tools. The default one is this solver's own choice. */
function checkLastShare(
  { minLastShare, method, agents }: Instance,
  name: AgentName,
  jobs: { resource: number }[],
  { isLastJobStarved }: Replay,
  findings: Findings,
): void {
  const share = jobs[jobs.length - 1].resource / agents[name].budget;
  const isBelow = minLastShare === undefined ? isLastJobStarved : findings.exceeds(minLastShare, share);
  if (!isBelow || jobs.length === 1) return;
  const floor = minLastShare === undefined ? "the share that ends its block soonest" : `minLastShare, ${minLastShare}`;
  const fact = `${name}'s last job gets ${share} of the budget, which is less than ${floor}`;
  if (minLastShare !== undefined && method === "exact") {
    findings.add("below_min_last_share", `agents.${name}.jobs[${jobs.length - 1}].resource`, fact);
  } else {
    findings.notes.push(`${fact}. The optimum keeps to that floor, so this schedule may cost less than it.`);
  }
}

/** Whether the sequence holds each job once, without which there is nothing to replay. */
function checkSequence(agent: Agent, name: AgentName, { jobs }: ClaimedAgent, findings: Findings): boolean {
  const count = agent.workload.length;
  const path = `agents.${name}.jobs`;
  const seen = new Set<number>();
  jobs.forEach(({ job }, at) => {
    if (job < 1 || job > count) {
      findings.add("unknown_job", `${path}[${at}].job`, `${name} has no job ${job}: its jobs are 1 to ${count}`);
    } else if (seen.has(job)) {
      findings.add("duplicate_job", `${path}[${at}].job`, `${name}'s job ${job} is scheduled more than once`);
    } else {
      seen.add(job);
    }
  });
  for (let job = 1; job <= count; job++) {
    if (!seen.has(job)) findings.add("missing_job", path, `${name}'s job ${job} is not scheduled`);
  }
  return seen.size === count && jobs.length === count;
}

/** Checks every figure given for one agent's jobs. Gives nothing if they overflow. */
function replayAgent(
  instance: Instance,
  name: AgentName,
  claimed: ClaimedAgent,
  { firstStart, spent, runs }: Track,
  findings: Findings,
): Replay | undefined {
  const { kappa, deteriorationRate } = instance;
  const agent = instance.agents[name];
  const path = `agents.${name}`;
  if (findings.exceeds(spent, agent.budget)) {
    findings.add(
      "over_budget",
      `${path}.jobs`,
      `${name}'s resources sum to ${spent}, but its budget is ${agent.budget}`,
    );
  }

  const last = runs[runs.length - 1];
  const elapsed = last.elapsed + last.time;
  const slack = chooseSlack(agent, firstStart, last.elapsed, claimed.slack ?? undefined, findings);
  const cost = costAt(agent, slack);
  const end = firstStart + elapsed;
  if (!Number.isFinite(cost) || !Number.isFinite(end)) {
    findings.add("out_of_range", path, `${name}'s times or cost overflow, past 1.8e308`);
    return undefined;
  }

  const slackValue = claimed.slack ?? slack.value;
  claimed.jobs.forEach((given, position) => {
    const start = firstStart + runs[position].elapsed;
    const { time } = runs[position];
    const check = (field: Exclude<keyof typeof given, "name">, actual: number, scale = actual): void => {
      const reported = given[field];
      if (typeof reported !== "number" || findings.agree(reported, actual, scale)) return;
      findings.misreported(`${path}.jobs[${position}].${field}`, reported, actual);
    };
    check("start", start);
    check("processingTime", time);
    check("completion", start + time);
    check("dueDate", time + slackValue);
    check("earliness", Math.max(0, slackValue - start), Math.max(start, slackValue));
    check("tardiness", Math.max(0, start - slackValue), Math.max(start, slackValue));
    const jobName = agent.jobNames?.[given.job - 1];
    if (typeof given.name === "string" && jobName !== undefined && given.name !== jobName) {
      findings.misreported(`${path}.jobs[${position}].name`, JSON.stringify(given.name), JSON.stringify(jobName));
    }
  });
  findings.compare(`${path}.cost`, claimed.cost, cost);
  // The paper's cost measures to the last job's end, where the model measures to its start.
  const publishedCost = costAt(agent, chooseSlack(agent, firstStart, elapsed, undefined, findings));
  findings.compare(`${path}.publishedCost`, claimed.publishedCost, publishedCost);

  // Time falls as resource^−κ, so a unit of resource is worth κ · time / resource to the last job, or to all the others.
  const worthToLast = Math.log(last.basicTime) - Math.log(last.resource);
  const worthToOthers = Math.log1p(deteriorationRate) + Math.log(last.elapsedIfFirst) - Math.log(last.spent);
  const isWorthMore = worthToLast - worthToOthers > (kappa + 1) * findings.tolerance;
  return { cost, end, isLastJobStarved: isWorthMore && last.basicTime >= MIN_NORMAL };
}

/** Eq. 4. Starts only rise, so the first job is the earliest and the last job the most tardy. */
function costAt({ earlinessCost, tardinessCost, slackCost }: Agent, { value, afterFirst, beforeLast }: Slack): number {
  return slackCost * value + Math.max(0, earlinessCost * afterFirst, tardinessCost * beforeLast);
}

/**
 * The given slack, or else the best. The cost is convex and piecewise linear in the slack, so it is least at 0 or where
 * the costs of earliness and tardiness meet. A given slack that is one of these but for rounding counts as that one.
 */
function chooseSlack(agent: Agent, first: number, span: number, given: number | undefined, findings: Findings): Slack {
  const { earlinessCost, tardinessCost } = agent;
  const afterFirst = span / (1 + earlinessCost / tardinessCost);
  const beforeLast = earlinessCost > 0 ? span / (1 + tardinessCost / earlinessCost) : 0;
  const balanced = { value: first + afterFirst, afterFirst, beforeLast };
  const at = (value: number): Slack => ({ value, afterFirst: value - first, beforeLast: span - (value - first) });
  if (given !== undefined) return given > 0 && findings.agree(given, balanced.value) ? balanced : at(given);
  return findings.exceeds(costAt(agent, balanced), costAt(agent, at(0))) ? at(0) : balanced;
}
