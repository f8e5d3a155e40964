// Only the model's definitions belong here. Sharing a formula with the solver would let one mistake pass both.
import type { AgentName } from "../../model/choices.js";
import { type GeneralAgent, type GeneralInstance, isMatrix, MIN_NORMAL, valueOfJob } from "../../model/instance.js";
import type { ClaimedAgent } from "./claim.js";

/** One job as it ran, with what the instance says of it. */
export interface JobRun {
  /** From 1. */
  job: number;
  resource: number;
  minResource: number;
  maxResource: number;
  resourcePrice: number;
  deteriorationRate: number;
  /** The logarithm of its workload in its position. */
  logWorkload: number;
  /** Since its agent's previous job ended, or else since time 0. Kept, since the difference of two late times has no digits. */
  wait: number;
  start: number;
  time: number;
}

/** Runs the jobs in the order of the pattern, each as soon as the machine is free. */
export function runAll(
  instance: GeneralInstance,
  pattern: string,
  claimed: Record<AgentName, ClaimedAgent>,
): Record<AgentName, JobRun[]> {
  const { kappa, clock } = instance;
  const runs: Record<AgentName, JobRun[]> = { A: [], B: [] };
  const used = { A: 0, B: 0 };
  const waited = { A: 0, B: 0 };
  let start = 0;
  for (const name of pattern as Iterable<AgentName>) {
    const agent = instance.agents[name]!;
    const position = runs[name].length;
    const { job, resource } = claimed[name].jobs[position];
    const [size, factor] = workloadOf(agent, job, position);
    const logWorkload = Math.log(size) + Math.log(factor);
    const quotient = (size * factor) / resource;
    // Eq. 1, by logarithms where only the quotient is too large or small for a number.
    const isInRange = Math.min(size * factor, quotient) >= MIN_NORMAL && quotient < Infinity;
    const basicTime = isInRange ? quotient ** kappa : Math.exp(kappa * (logWorkload - Math.log(resource)));
    const deteriorationRate = valueOfJob(agent.deteriorationRate ?? instance.deteriorationRate, job - 1) ?? 0;
    const age = clock === "machine" ? start : used[name];
    const time = (valueOfJob(agent.fixedTime, job - 1) ?? 0) + basicTime + deteriorationRate * age;
    runs[name].push({
      job,
      resource,
      minResource: valueOfJob(agent.minResource, job - 1) ?? 0,
      maxResource: valueOfJob(agent.maxResource, job - 1) ?? Infinity,
      resourcePrice: valueOfJob(agent.resourcePrice, job - 1) ?? 0,
      deteriorationRate,
      logWorkload,
      wait: waited[name],
      start,
      time,
    });
    start += time;
    used[name] += time;
    waited[name] = 0;
    waited[name === "A" ? "B" : "A"] += time;
  }
  return runs;
}

function workloadOf({ workload, positionFactors }: GeneralAgent, job: number, position: number): [number, number] {
  return isMatrix(workload) ? [workload[job - 1][position], 1] : [workload[job - 1], positionFactors?.[position] ?? 1];
}
