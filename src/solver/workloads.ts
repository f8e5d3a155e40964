// The families of random workloads.
import type { Agent } from "../model/instance.js";

export const FAMILIES = ["uniform-int", "uniform-real", "learning-noisy", "learning-perjob", "list"] as const;
export type Family = (typeof FAMILIES)[number];

/** Draws a number from `low` up to `high`. */
export type Draw = (low: number, high: number) => number;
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
};
