// What a planner can change in an instance.
import { AGENT_NAMES } from "../../../model/choices.js";
import { AGENT_FIELDS, isNeeded, VARIABLE_FIELDS } from "../../../model/fields.js";
import { type GeneralInstance, isPaperInstance } from "../../../model/instance.js";
import type { InfeasibleResult, Result, SolvedResult } from "../../../model/result.js";
import type { Scalar } from "../../../model/rules.js";

/** A result whose instance was valid, so that it can be changed and solved again. */
export type AnalysedResult = SolvedResult | InfeasibleResult;

/** Values of an instance's fields, by the paths that --vary uses. */
export type Scenario = Record<string, Scalar | undefined>;

/** The fields that the panel offers, in its order. Their declarations say how each is shown and checked. */
function offeredIn(instance: GeneralInstance): string[] {
  const agents = AGENT_NAMES.filter((agent) => instance.agents[agent]);
  const ofAgents = (name: string): string[] => agents.map((agent) => `agents.${agent}.${name}`);
  const budgets = ofAgents("budget");
  if (isPaperInstance(instance)) return ["bound", ...budgets, "method", "clock", "interleave"];
  // Of the wider fields, those that the instance gives as one number for all of an agent's jobs.
  const numbers = AGENT_FIELDS.filter(({ wider }) => wider)
    .flatMap(({ name }) => ofAgents(name))
    .filter((path) => typeof valueAt(instance, path) === "number");
  return agents.length > 1 ? ["bound", ...budgets, ...numbers, "clock", "interleave"] : [...budgets, ...numbers];
}

/** The object that holds a path's field, and the field's name. */
function locate(instance: GeneralInstance, path: string): [holder: Scenario, name: string] {
  const [, agent, name] = path.split(".");
  const [holder, key] = agent === "A" || agent === "B" ? [instance.agents[agent], name] : [instance, path];
  return [holder as unknown as Scenario, key];
}

function valueAt(instance: GeneralInstance, path: string): Scalar | undefined {
  const [holder, name] = locate(instance, path);
  return holder[name];
}

export function scenarioOf(instance: GeneralInstance): Scenario {
  const values = offeredIn(instance).map((path) => {
    const { type, words } = VARIABLE_FIELDS.get(path)!;
    // The first of a field's words is its default.
    return [path, valueAt(instance, path) ?? (type === "flag" ? false : words?.[0])] as const;
  });
  return Object.fromEntries(values);
}

/** Whether the instance can do without the field. */
export function mayLack(instance: GeneralInstance, path: string): boolean {
  return !isNeeded(VARIABLE_FIELDS.get(path)!, instance, locate(instance, path)[0]);
}

export function instanceIn(instance: GeneralInstance, scenario: Scenario): GeneralInstance {
  // The instance may not have been checked yet.
  const B = instance.agents?.B;
  const changed = { ...instance, agents: { A: { ...instance.agents?.A }, ...(B && { B: { ...B } }) } };
  for (const [path, value] of Object.entries(scenario)) {
    const [holder, name] = locate(changed, path);
    if (value === undefined) delete holder[name];
    else if (holder) holder[name] = value;
  }
  return changed;
}

export const isSame = (one: Scenario, other: Scenario): boolean =>
  Object.keys(one).every((path) => one[path] === other[path]);

/** A file's instance, with what its batch had put in place of its own fields. */
export function asSolved(written: GeneralInstance, result: AnalysedResult): GeneralInstance {
  const instance = instanceIn(written, result.varied ?? {});
  const { method, clock, bound = instance.bound } = result;
  const interleave = result.status === "solved" ? result.pattern !== undefined : instance.interleave;
  return instanceIn(instance, { bound, method, clock, interleave: method === "exact" && interleave === true });
}

/** A message to a solver's worker. */
export interface Question {
  /** Only with a worker's first question, since copying a large one takes as long as solving it. */
  instance?: GeneralInstance;
  scenario: Scenario;
  /** Asks for a frontier of so many points, in place of a result. */
  points?: number;
  /** Asks for the verification of this result, in place of a new one. */
  claimed?: Result;
}
