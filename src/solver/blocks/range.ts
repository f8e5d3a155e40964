import { type Instance, MIN_NORMAL } from "../../model/instance.js";
import type { AgentName } from "../../model/choices.js";
import { Unsolvable } from "../outcome.js";

/** An answer does not fit into double precision. */
export class OutOfRange extends Unsolvable {
  constructor(message: string, path: string) {
    super({ code: "out_of_range", message, path });
  }
}

/** Finite, and not so close to 0 that digits are lost. */
export function isInRange(value: number): boolean {
  return value >= MIN_NORMAL && value < Infinity;
}

/** rate × time, where a rate of 0 makes even an overflowed time free. */
export function charge(rate: number, time: number): number {
  return rate === 0 || time === 0 ? 0 : rate * time;
}

/** Blames deterioration where it alone takes up half of the range's 308 orders of magnitude. */
export function timesOutOfRange(instance: Instance, name: AgentName, time: number): OutOfRange {
  const { deteriorationRate, kappa } = instance;
  const jobs = instance.agents[name].workload.length;
  const orders = Math.round((jobs - 1) * Math.log10(1 + deteriorationRate));
  const fault = time < Infinity ? "lose their digits, which happens below 2.3e-308" : "overflow, past 1.8e308";
  if (orders > 154) {
    const cause = `a deteriorationRate of ${deteriorationRate} over ${jobs} jobs multiplies them by about 1e${orders}`;
    return new OutOfRange(`${name}'s times ${fault}: ${cause}. Use a lower rate or fewer jobs`, "deteriorationRate");
  }
  const cause = `(workload / resource) to the power of kappa, ${kappa}, is out of range`;
  const floor = instance.minLastShare === undefined ? "" : ", or choose a less extreme minLastShare";
  return new OutOfRange(
    `${name}'s times or resources ${fault}: ${cause}. Bring the workloads and the budget closer in size${floor}`,
    `agents.${name}.workload`,
  );
}

export function costOutOfRange(name: AgentName, cost: number): OutOfRange {
  const fault = cost < Infinity ? "underflows, below 2.3e-308" : "overflows, past 1.8e308";
  return new OutOfRange(`${name}'s cost ${fault}. Give its three cost rates in another unit`, `agents.${name}`);
}
