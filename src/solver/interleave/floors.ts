import { isMatrix } from "../../model/instance-faults.js";
import type { AgentModel } from "../blocks/agent-model.js";
import { sequenceOf } from "../blocks/assignment.js";

/** θ/(1 − θ) for each job as the last one, by its row in the workload. The floor θ is that of blocks, in any pattern. */
export function floorOdds({ assignment, agent, instance }: AgentModel): number[] {
  const { kappa, deteriorationRate, minLastShare } = instance;
  const { workload, positionFactors } = agent;
  const last = workload.length - 1;
  if (last === 0) return [Infinity];
  if (minLastShare !== undefined) return workload.map(() => minLastShare / (1 - minLastShare));
  const power = kappa / (kappa + 1);
  const scale = (positionFactors?.[last] ?? 1) ** power / (1 + deteriorationRate) ** (1 / (kappa + 1));
  const odds = workload.map(() => 0);
  for (let position = 0; position <= last; position++) {
    const { jobAt, weight } = sequenceOf(assignment, { position, prefixCost: 0, ownWeight: 0 });
    const job = jobAt[last];
    let prefixCost = 0;
    for (let before = 0; before < last; before++) prefixCost += weight[before];
    odds[job] = (scale * (isMatrix(workload) ? workload[job][last] : workload[job]) ** power) / prefixCost;
  }
  return odds;
}
