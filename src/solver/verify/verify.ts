import type { AgentName } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import { checkInstance, usableIdentity } from "../../model/instance-check.js";
import type { Instance } from "../../model/instance.js";
import { isSummary } from "../../model/summary.js";
import { type Claim, type ClaimedSchedule, readClaim, readSchedule } from "./claim.js";
import { checkSequence, type Replay, replayAgent } from "./replay.js";
import { solve } from "../solve.js";
import { withResources } from "./summary.js";
import { Findings, type Verification } from "./verification.js";

export type { Verification, Violation } from "./verification.js";

export interface VerifyOptions {
  /** Relative, for the budgets, the bound and every figure; 1e-9 unless given. Raise it for rounded figures. */
  tolerance?: number;
}

type Figures = Pick<Verification, "cost" | "costB" | "makespan" | "optimum" | "gap">;

/**
 * Replays a schedule from the model's definitions, names each violation and gives the gap to the optimum.
 * The schedule has a result's shape, of which only `order` and each job's `job` and `resource` are needed.
 * Bad input is a violation, and only a bad option throws.
 */
export function verify(instance: Instance, schedule: unknown, options?: VerifyOptions): Verification {
  const tolerance = options?.tolerance ?? 1e-9;
  if (!(typeof tolerance === "number" && tolerance >= 1e-12 && tolerance < 1)) {
    throw new SlackqError("usage", `tolerance must be at least 1e-12 and less than 1, but is ${tolerance}`);
  }
  const findings = new Findings(tolerance);
  const figures = examine(instance, schedule, findings);
  const { id } = usableIdentity(instance);
  return { ...(id !== undefined && { id }), ...findings.conclude(), ...figures };
}

function examine(input: Instance, schedule: unknown, findings: Findings): Figures | undefined {
  const { value: claim, violations } = readClaim(schedule);
  if (!claim) {
    findings.addAll(violations);
    return undefined;
  }
  const { instance: given, error } = checkInstance(input);
  if (error) {
    if (claim.status === "invalid") findings.notes.push(`The instance is indeed invalid: ${error.message}.`);
    else findings.add("invalid_instance", "", `the instance is invalid: ${error.message}`);
    return undefined;
  }
  const instance = withSettings(given, claim, findings);
  if ((claim.status ?? "solved") !== "solved") return checkRefusal(instance, claim, findings);
  const whole = isSummary(schedule) ? withResources(instance, schedule, findings) : schedule;
  if (whole === undefined) return undefined;
  const read = readSchedule(whole);
  if (read.value) return checkSchedule(instance, claim, read.value, findings);
  findings.addAll(read.violations);
  return undefined;
}

/** A result may name the method and clock that the instance leaves open, but not contradict it. */
function withSettings(instance: Instance, claim: Claim, findings: Findings): Instance {
  for (const field of ["id", "method", "clock"] as const) {
    const [expected, found] = [instance[field], claim[field] ?? undefined];
    if (expected === undefined || found === undefined || String(expected) === String(found)) continue;
    const message = `the schedule's ${field} is ${JSON.stringify(found)}, but the instance's is ${JSON.stringify(expected)}`;
    findings.add("wrong_instance", field, message);
  }
  const method = instance.method ?? claim.method ?? "exact";
  return { ...instance, method, clock: instance.clock ?? claim.clock ?? "agent" };
}

/** A result without a schedule is right if the same method finds none either, for the same reason. */
function checkRefusal(instance: Instance, claim: Claim, findings: Findings): Figures | undefined {
  const own = solve(instance);
  if ("minBound" in own) findings.compare("minBound", claim.minBound, own.minBound);
  if (own.status === "invalid" && claim.status === "invalid") {
    findings.notes.push(`The instance is indeed invalid: ${own.error.message}.`);
  } else if (claim.status !== "infeasible") {
    findings.add("no_schedule", "status", `there is no schedule to check: the status is ${claim.status}`);
  } else if (own.status === "invalid") {
    findings.add("invalid_instance", "", `the instance is invalid: ${own.error.message}`);
  } else if (own.status === "solved") {
    const message = `the ${own.method} method meets the bound of ${instance.bound}, and any from ${own.minBound} up`;
    findings.add("wrongly_infeasible", "status", message);
  }
  const best = instance.method === "exact" ? own : solve({ ...instance, method: "exact" });
  if (best.status !== "solved") return undefined;
  if (own.status === "infeasible") findings.notes.push("The exact method finds a schedule where this one does not.");
  return { optimum: best.cost };
}

function checkSchedule(instance: Instance, claim: Claim, schedule: ClaimedSchedule, findings: Findings): Figures {
  const best = solve({ ...instance, method: "exact" });
  const optimum = best.status === "solved" ? best.cost : undefined;
  if (best.status === "invalid") findings.notes.push(`The optimum is unknown: ${best.error.message}.`);
  if (best.status === "infeasible") findings.notes.push(`The exact method finds no schedule. ${best.message}`);
  if (typeof claim.minBound === "number") {
    const own = instance.method === "exact" ? best : solve(instance);
    if ("minBound" in own) findings.compare("minBound", claim.minBound, own.minBound);
  }

  const replayed = replay(instance, schedule, findings);
  if (optimum === undefined) return replayed ?? {};
  if (!replayed) return { optimum };
  const gap = findings.agree(replayed.cost, optimum) ? 0 : (replayed.cost - optimum) / optimum;
  const { optimality } = schedule;
  if (optimality && optimality !== "none" && gap > 0) {
    findings.add("misreported", "optimality", `the schedule is called optimal, but one that costs ${optimum} exists`);
  } else if (optimality === "global" && instance.clock === "machine") {
    findings.add("misreported", "optimality", "on the machine clock, only the best schedule of two blocks is known");
  }
  return Number.isFinite(gap) ? { ...replayed, optimum, gap } : { ...replayed, optimum };
}

function replay(
  instance: Instance,
  { order, agents, cost, makespan }: ClaimedSchedule,
  findings: Findings,
): { cost: number; costB: number; makespan: number } | undefined {
  const names: AgentName[] = order === "AB" ? ["A", "B"] : ["B", "A"];
  const complete = names.map((name) => checkSequence(instance.agents[name], name, agents[name], findings));
  if (complete.includes(false)) return undefined;

  const costs = { A: 0, B: 0 };
  let end = 0;
  for (const name of names) {
    const replayed = replayAgent(instance, name, agents[name], end, findings);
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
