// What a planner can change in an instance.
import type { Clock, Method } from "../../../model/choices.js";
import type { Instance } from "../../../model/instance.js";
import type { InfeasibleResult, SolvedResult } from "../../../model/result.js";

/** A result whose instance was sound, so that there is something to ask of it. */
export type AnalysedResult = SolvedResult | InfeasibleResult;

export interface Scenario {
  bound: number;
  budgetA: number;
  budgetB: number;
  method: Method;
  clock: Clock;
  interleave: boolean;
}

export function scenarioOf({
  bound,
  agents,
  method = "exact",
  clock = "agent",
  interleave = false,
}: Instance): Scenario {
  return { bound, budgetA: agents.A.budget, budgetB: agents.B.budget, method, clock, interleave };
}

export function instanceIn(instance: Instance, { budgetA, budgetB, ...fields }: Scenario): Instance {
  const { A, B } = instance.agents;
  return { ...instance, ...fields, agents: { A: { ...A, budget: budgetA }, B: { ...B, budget: budgetB } } };
}

export const isSame = (one: Scenario, other: Scenario): boolean =>
  (Object.keys(one) as (keyof Scenario)[]).every((field) => one[field] === other[field]);

/** A file's instance, with what its batch had put in place of its own fields. */
export function asSolved(written: Instance, result: AnalysedResult): Instance {
  const instance = { ...written, agents: { A: { ...written.agents?.A }, B: { ...written.agents?.B } } };
  for (const [path, value] of Object.entries(result.varied ?? {})) {
    const [, agent, field] = path.split(".");
    if (agent === "A" || agent === "B") Object.assign(instance.agents[agent], { [field]: value });
    else Object.assign(instance, { [path]: value });
  }
  const { method, clock, bound = instance.bound } = result;
  const interleave = result.status === "solved" ? result.pattern !== undefined : instance.interleave;
  return { ...instance, bound, method, clock, interleave: method === "exact" && interleave === true };
}

/** A message to a solver's worker. */
export interface Question {
  /** Only with a worker's first question, since copying a large one takes as long as solving it. */
  instance?: Instance;
  scenario: Scenario;
  /** Asks for a frontier of so many points, in place of a result. */
  points?: number;
}
