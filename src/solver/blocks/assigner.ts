import type { AgentName } from "../../model/choices.js";
import { isMatrix } from "../../model/instance-faults.js";
import type { Instance } from "../../model/instance.js";
import { assignList } from "./assign-list.js";
import { assignMatrix } from "./assign-matrix.js";
import { type Assignment, growthPerPosition } from "./assignment.js";
import { timesOutOfRange } from "./range.js";

export type Assigner = (instance: Instance, name: AgentName) => Assignment;

export const assignAgent: Assigner = (instance, name) => {
  const { kappa, deteriorationRate } = instance;
  const { workload, positionFactors } = instance.agents[name];
  const power = kappa / (kappa + 1);
  const growth = growthPerPosition(kappa, deteriorationRate);
  if (Math.exp((workload.length - 2) * growth) === Infinity) throw timesOutOfRange(instance, name, Infinity);
  return isMatrix(workload)
    ? assignMatrix(workload, power, growth)
    : assignList(workload, positionFactors, power, growth);
};

/** For instances that all have the same workloads. Bounds, budgets and cost rates do not affect an assignment. */
export function sweepAssigner(): Assigner {
  const known = new Map<string, Assignment>();
  return (instance, name) => {
    const key = `${name} ${instance.kappa} ${instance.deteriorationRate}`;
    if (!known.has(key)) known.set(key, assignAgent(instance, name));
    return known.get(key)!;
  };
}
