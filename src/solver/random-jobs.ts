// What the generator draws for an agent's jobs: workloads by family, and the fields of the wider model.
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { type Objective, OBJECTIVES } from "../model/choices.js";
import { SlackqError } from "../model/errors.js";
import type { Agent, GeneralAgent, GeneralInstance, Instance } from "../model/instance.js";

export const FAMILIES = [
  "uniform-int",
  "uniform-real",
  "learning-noisy",
  "learning-perjob",
  "list",
  "plain-list",
] as const;
export type Family = (typeof FAMILIES)[number];

/** Draws a number from `low` up to `high`. */
type Draw = (low: number, high: number) => number;
type Workloads = Pick<Agent, "workload" | "positionFactors">;

/** `make` gets 1, 2, … Kept to numbers: an array literal that has also held rows makes V8 box every number. */
function times(count: number, make: (place: number) => number): number[] {
  const values: number[] = [];
  for (let place = 1; place <= count; place++) values.push(make(place));
  return values;
}

const rows = (length: number, make: () => number[]): number[][] => Array.from({ length }, make);

export const WORKLOADS: Record<Family, (jobs: number, draw: Draw) => Workloads> = {
  "uniform-int": (jobs, draw) => ({ workload: rows(jobs, () => times(jobs, () => Math.floor(draw(1, 101)))) }),
  "uniform-real": (jobs, draw) => ({ workload: rows(jobs, () => times(jobs, () => draw(1, 100))) }),
  "learning-noisy": (jobs, draw) => {
    const learning = times(jobs, (position) => position ** -0.2);
    const sizes = times(jobs, () => draw(1, 100));
    return { workload: sizes.map((size) => times(jobs, (position) => size * learning[position - 1] * draw(0.9, 1.1))) };
  },
  "learning-perjob": (jobs, draw) => ({
    workload: rows(jobs, () => {
      const size = draw(1, 100);
      const exponent = draw(-0.3, -0.1);
      return times(jobs, (position) => size * position ** exponent);
    }),
  }),
  list: (jobs, draw) => ({
    workload: times(jobs, () => draw(1, 100)),
    positionFactors: times(jobs, (position) => position ** -0.2),
  }),
  "plain-list": (jobs, draw) => ({ workload: times(jobs, () => draw(1, 100)) }),
};

/** Each stream is far from the others, and from the first draws, which are alike for neighbouring seeds. */
export function drawer(seed: number, stream: number): Draw {
  const random = xoroshiro128plus(seed);
  for (let jump = 0; jump < stream; jump++) random.jump();
  return (low, high) => low + (high - low) * uniformFloat64(random);
}

/** Which parts of the wider model the instances have. Their workloads, budgets and cost rates are the same with any. */
export interface ModelOptions {
  /** 2 unless given. */
  agents?: 1 | 2;
  objective?: Objective;
  /** B's, if it is not `objective`. */
  objectiveB?: Objective;
  fixedTimes?: boolean;
  /** A `minResource` and a `maxResource` for each job. */
  limits?: boolean;
  prices?: boolean;
  /** A deterioration rate for each job, of up to twice the instance's. */
  ownRates?: boolean;
  /** True unless given. */
  budget?: boolean;
}

export function checkModel(
  { agents = 2, objective, objectiveB, limits, prices, budget }: ModelOptions,
  hasTightness: boolean,
): void {
  const refuse = (message: string): never => {
    throw new SlackqError("usage", message);
  };
  const objectives = [objective ?? "slackMax", objectiveB ?? objective ?? "slackMax"];
  if (agents !== 1 && agents !== 2) refuse(`agents must be 1 or 2, but is ${String(agents)}`);
  if (!objectives.every((one) => OBJECTIVES.includes(one))) refuse(`objective must be one of ${OBJECTIVES.join(", ")}`);
  if (agents === 1 && (objectiveB || hasTightness))
    refuse("with one agent there is no B, to have an objective or a tightness");
  if (budget !== false || limits) return;
  if (!prices) refuse("without a budget, jobs need prices or limits to keep their resource finite");
  if (objectives.some((one) => one.startsWith("slack")))
    refuse("without a budget, a slack objective needs limits, or its last job would get no resource");
}

export function widen({ bound, agents, ...settings }: Instance, model: ModelOptions, draw: Draw): GeneralInstance {
  const { objective, objectiveB = objective, fixedTimes, limits, prices, ownRates } = model;
  function widenAgent({ budget, ...rest }: Agent, own: Objective | undefined): GeneralAgent {
    const jobs = rest.workload.length;
    const share = budget / jobs;
    // The time of a middling workload with an even share. Fixed times and prices are drawn to matter beside it.
    const time = (50 / share) ** settings.kappa;
    const isUsed = fixedTimes || limits || prices || ownRates;
    // All are drawn if any is used, so that each field has the same values beside any other.
    const list = (unit: number, low: number, high: number): number[] =>
      isUsed ? times(jobs, () => Number((unit * draw(low, high)).toPrecision(4))) : [];
    const [fixedTime, minResource, maxResource] = [list(time, 0, 1), list(share, 0.3, 0.8), list(share, 1.1, 2)];
    const [resourcePrice, deteriorationRate] = [list(time / share, 2, 20), list(settings.deteriorationRate, 0, 2)];
    return {
      ...(own && { objective: own }),
      ...(model.budget !== false && { budget }),
      ...rest,
      ...(fixedTimes && { fixedTime }),
      ...(limits && { minResource, maxResource }),
      ...(prices && { resourcePrice }),
      ...(ownRates && { deteriorationRate }),
    };
  }
  const [A, B] = [widenAgent(agents.A, objective), widenAgent(agents.B, objectiveB)];
  return model.agents === 1 ? { ...settings, agents: { A } } : { ...settings, bound, agents: { A, B } };
}
