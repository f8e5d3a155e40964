// Only the model's definitions belong here. Sharing a formula with the solver would let one mistake pass both.
import type { AgentName } from "../../model/choices.js";
import { type Agent, type Instance, isMatrix, MIN_NORMAL } from "../../model/instance.js";
import type { ClaimedAgent } from "./claim.js";

/** An agent's sums up to some point. */
interface Progress {
  /** Since its first job's start. */
  elapsed: number;
  /** The same, had its jobs run as one block from time 0. */
  elapsedIfFirst: number;
  /** Of its budget. */
  spent: number;
}

/** One job, with the sums before it. */
interface Run extends Progress {
  resource: number;
  basicTime: number;
  time: number;
}

export interface Track extends Progress {
  firstStart: number;
  /** The machine time of its own jobs. */
  used: number;
  runs: Run[];
}

/** Runs the jobs in the order of the pattern, each as soon as the machine is free. */
export function runAll(
  instance: Instance,
  pattern: string,
  claimed: Record<AgentName, ClaimedAgent>,
): Record<AgentName, Track> {
  const { kappa, deteriorationRate, clock } = instance;
  const empty = (): Track => ({ firstStart: 0, elapsed: 0, used: 0, elapsedIfFirst: 0, spent: 0, runs: [] });
  const tracks = { A: empty(), B: empty() };
  for (const name of pattern as Iterable<AgentName>) {
    const [own, other] = name === "A" ? [tracks.A, tracks.B] : [tracks.B, tracks.A];
    const position = own.runs.length;
    const { job, resource } = claimed[name].jobs[position];
    if (position === 0) own.firstStart = other.elapsed;
    const basicTime = basicTimeOf(instance.agents[name], job, position, resource, kappa);
    const time = basicTime + deteriorationRate * (clock === "machine" ? own.firstStart + own.elapsed : own.used);
    own.runs.push({
      elapsed: own.elapsed,
      elapsedIfFirst: own.elapsedIfFirst,
      spent: own.spent,
      resource,
      basicTime,
      time,
    });
    own.elapsed += time;
    if (other.runs.length > 0) other.elapsed += time;
    own.used += time;
    own.elapsedIfFirst += basicTime + deteriorationRate * own.elapsedIfFirst;
    own.spent += resource;
  }
  return tracks;
}

/** (workload / resource)^κ of Eq. 1, also where only the quotient is too large or small for a number. */
function basicTimeOf(agent: Agent, job: number, position: number, resource: number, kappa: number): number {
  const parts = isMatrix(agent.workload)
    ? [agent.workload[job - 1][position], 1]
    : [agent.workload[job - 1], agent.positionFactors?.[position] ?? 1];
  const workload = parts[0] * parts[1];
  const quotient = workload / resource;
  if (Math.min(workload, quotient) >= MIN_NORMAL && quotient < Infinity) return quotient ** kappa;
  return 2 ** (kappa * (Math.log2(parts[0]) + Math.log2(parts[1]) - Math.log2(resource)));
}
