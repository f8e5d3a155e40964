// What a planner can change in an instance.
import { VARIABLE_FIELDS } from "../../../model/fields.js";
import type { Instance } from "../../../model/instance.js";
import type { InfeasibleResult, SolvedResult } from "../../../model/result.js";
import type { Scalar } from "../../../model/rules.js";

/** A result whose instance was valid, so that it can be changed and solved again. */
export type AnalysedResult = SolvedResult | InfeasibleResult;

/** Values of an instance's fields, by the paths that --vary uses. */
export type Scenario = Record<string, Scalar | undefined>;

/** The fields that the panel offers, in its order. Their declarations say how each is shown and checked. */
const OFFERED = ["bound", "agents.A.budget", "agents.B.budget", "method", "clock", "interleave"];

/** The object that holds a path's field, and the field's name. */
function locate(instance: Instance, path: string): [holder: Scenario, name: string] {
  const [, agent, name] = path.split(".");
  const [holder, key] = agent === "A" || agent === "B" ? [instance.agents[agent], name] : [instance, path];
  return [holder as unknown as Scenario, key];
}

export function scenarioOf(instance: Instance): Scenario {
  const values = OFFERED.map((path) => {
    const { type, words } = VARIABLE_FIELDS.get(path)!;
    const [holder, name] = locate(instance, path);
    // The first of a field's words is its default.
    return [path, holder[name] ?? (type === "flag" ? false : words?.[0])] as const;
  });
  return Object.fromEntries(values);
}

export function instanceIn(instance: Instance, scenario: Scenario): Instance {
  // The instance may not have been checked yet.
  const changed = { ...instance, agents: { A: { ...instance.agents?.A }, B: { ...instance.agents?.B } } };
  for (const [path, value] of Object.entries(scenario)) {
    const [holder, name] = locate(changed, path);
    holder[name] = value;
  }
  return changed;
}

export const isSame = (one: Scenario, other: Scenario): boolean =>
  Object.keys(one).every((path) => one[path] === other[path]);

/** A file's instance, with what its batch had put in place of its own fields. */
export function asSolved(written: Instance, result: AnalysedResult): Instance {
  const instance = instanceIn(written, result.varied ?? {});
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
