import type { AgentName } from "../../model/choices.js";
import type { Instance } from "../../model/instance.js";
import { blockPattern } from "../../model/result-views.js";
import type { ClaimedSchedule } from "./claim.js";
import { checkSequence, type Replay, replayAgent } from "./replay.js";
import { runAll } from "./run.js";
import type { Findings } from "./verification.js";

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
