import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { SlackqError } from "../model/errors.js";
import type { Agent, Instance } from "../model/instance.js";
import { MAX_LIST_JOBS, MAX_MATRIX_JOBS } from "../model/limits.js";
import { ExactPlanner } from "./blocks/exact.js";

export const FAMILIES = ["uniform-int", "uniform-real", "learning-noisy", "learning-perjob", "list"] as const;
export type Family = (typeof FAMILIES)[number];

export interface GenerateOptions {
  count: number;
  /** Per agent. */
  jobs: number;
  seed: number;
  family: Family;
}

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

const WORKLOADS: Record<Family, (jobs: number, draw: Draw) => Workloads> = {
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
};

/** Random instances, the same for the same options. A smaller count gives the first of a larger one. */
export function generateInstances(options: GenerateOptions): Generator<Instance> {
  const { count, jobs, seed, family } = options;
  if (!FAMILIES.includes(family)) throw new SlackqError("usage", `family must be one of ${FAMILIES.join(", ")}`);
  requireWhole("count", count, 0, Number.MAX_SAFE_INTEGER);
  requireWhole(`jobs, in the ${family} family,`, jobs, 1, family === "list" ? MAX_LIST_JOBS : MAX_MATRIX_JOBS);
  requireWhole("seed", seed, 0, 2 ** 32 - 1);
  return instancesOf(options);
}

function requireWhole(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new SlackqError("usage", `${name} must be a whole number from ${least} to ${most}, but is ${value}`);
}

function* instancesOf({ count, jobs, seed, family }: GenerateOptions): Generator<Instance> {
  const random = xoroshiro128plus(seed);
  // The first draws of neighbouring seeds are alike.
  random.jump();
  const draw: Draw = (low, high) => low + (high - low) * uniformFloat64(random);
  const agent = (): Agent => ({
    budget: Math.round(jobs * draw(8, 16)),
    earlinessCost: Math.floor(draw(1, 16)),
    tardinessCost: Math.floor(draw(1, 16)),
    slackCost: Math.floor(draw(1, 16)),
    ...WORKLOADS[family](jobs, draw),
  });
  for (let place = 1; place <= count; place++) {
    const agents = { A: agent(), B: agent() };
    const instance = { id: `${family}-${seed}-${place}`, kappa: 2, deteriorationRate: 5 / jobs, bound: 0, agents };
    instance.bound = drawBound(instance, draw);
    yield instance;
  }
}

/** About one in twenty is infeasible, and the rest divide between the two orders. */
function drawBound(instance: Instance, draw: Draw): number {
  const planner = new ExactPlanner(instance);
  const { minBound } = planner;
  const place = draw(-0.1, 1.9);
  const bound = place < 0 ? minBound * (1 + 5 * place) : minBound + place * (planner.minBoundAB() - minBound);
  return Number(bound.toPrecision(6));
}
