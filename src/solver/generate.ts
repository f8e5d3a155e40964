import { SlackqError } from "../model/errors.js";
import { INSTANCE_SCALARS } from "../model/fields.js";
import type { Rule } from "../model/rules.js";
import {
  type Agent,
  type GeneralInstance,
  type Instance,
  isPaperInstance,
  MAX_LIST_JOBS,
  MAX_MATRIX_JOBS,
} from "../model/instance.js";
import { ExactPlanner } from "./blocks/exact.js";
import { OutOfRange, timesOutOfRange } from "./blocks/range.js";
import { checkModel, drawer, FAMILIES, type Family, type ModelOptions, widen, WORKLOADS } from "./random-jobs.js";
import { solveChecked } from "./solve.js";

export { FAMILIES, type Family, type ModelOptions };

export interface GenerateOptions {
  /** For each combination of the lists' values. */
  count: number;
  /** Per agent. */
  jobs: number | number[];
  seed: number;
  family: Family;
  kappa?: number[];
  deteriorationRate?: number[];
  /** 1 is the least feasible bound, and 0 the least that no longer holds A back. */
  tightness?: number[];
}

/** Each stands in an id as this letter and its value. */
const FACTORS = { jobs: "n", kappa: "k", deteriorationRate: "d", tightness: "t" } as const;
type Factor = keyof typeof FACTORS;
type Combination = Partial<Record<Factor, number>> & { jobs: number };
type FactorRule = Pick<Rule, "expected"> & { accepts(value: number): boolean };

const wholeRule = (least: number, most: number): FactorRule => ({
  expected: `a whole number from ${least} to ${most}`,
  accepts: (value) => Number.isInteger(value) && value >= least && value <= most,
});

const TIGHTNESS: FactorRule = {
  expected: "a number of at most 1, which is the least feasible bound",
  accepts: (value) => Number.isFinite(value) && value <= 1,
};

function check(name: string, values: number[], rule: FactorRule): void {
  for (const [at, value] of values.entries()) {
    if (!rule.accepts(value)) throw new SlackqError("usage", `${name} must be ${rule.expected}, but is ${value}`);
    if (values.indexOf(value) < at) throw new SlackqError("usage", `${name} lists ${value} twice`);
  }
}

/** Random instances, the same for the same options. A smaller count gives the first of each combination. */
export function generateInstances(options: GenerateOptions): Generator<Instance>;
export function generateInstances(options: GenerateOptions, model: ModelOptions): Generator<GeneralInstance>;
export function generateInstances(options: GenerateOptions, model: ModelOptions = {}): Generator<GeneralInstance> {
  const { count, seed, family, kappa = [], deteriorationRate = [], tightness = [] } = options;
  const jobs = [options.jobs].flat();
  if (!FAMILIES.includes(family)) throw new SlackqError("usage", `family must be one of ${FAMILIES.join(", ")}`);
  check("count", [count], wholeRule(0, Number.MAX_SAFE_INTEGER));
  check(
    `jobs, in the ${family} family,`,
    jobs,
    wholeRule(1, family.endsWith("list") ? MAX_LIST_JOBS : MAX_MATRIX_JOBS),
  );
  check("seed", [seed], wholeRule(0, 2 ** 32 - 1));
  check("kappa", kappa, INSTANCE_SCALARS.get("kappa")!);
  check("the deterioration rate", deteriorationRate, INSTANCE_SCALARS.get("deteriorationRate")!);
  check("tightness", tightness, TIGHTNESS);
  checkModel(model, tightness.length > 0);

  let combinations: Combination[] = jobs.map((size) => ({ jobs: size }));
  for (const [factor, values] of Object.entries({ kappa, deteriorationRate, tightness })) {
    if (values.length === 0) continue;
    combinations = combinations.flatMap((chosen) => values.map((value) => ({ ...chosen, [factor]: value })));
  }
  // A size alone is no experiment, and its instances keep the plain ids on which stored results rely.
  const isRecorded = jobs.length > 1 || kappa.length + deteriorationRate.length + tightness.length > 0;
  return (function* () {
    for (const combination of combinations) yield* instancesOf(options, model, combination, isRecorded);
  })();
}

/** Every combination starts from the seed, so those of one size share their workloads, budgets and costs. */
function* instancesOf(
  options: GenerateOptions,
  model: ModelOptions,
  combination: Combination,
  isRecorded: boolean,
): Generator<GeneralInstance> {
  const { count, seed, family } = options;
  const { jobs, kappa = 2, deteriorationRate = 5 / jobs, tightness } = combination;
  const draw = drawer(seed, 1);
  const drawWider = drawer(seed, 2);
  const agent = (): Agent => ({
    budget: Math.round(jobs * draw(8, 16)),
    earlinessCost: Math.floor(draw(1, 16)),
    tardinessCost: Math.floor(draw(1, 16)),
    slackCost: Math.floor(draw(1, 16)),
    ...WORKLOADS[family](jobs, draw),
  });
  const marks = Object.entries(combination).map(([factor, value]) => `${FACTORS[factor as Factor]}${value}`);
  const stem = [family, seed, ...(isRecorded ? marks : [])].join("-");
  for (let place = 1; place <= count; place++) {
    const agents = { A: agent(), B: agent() };
    const meta = isRecorded ? { meta: { ...combination } } : {};
    const instance = { id: `${stem}-${place}`, ...meta, kappa, deteriorationRate, bound: 0, agents };
    // Drawn even where the tightness decides, so that the next instance is the same either way.
    const drawn = draw(-0.1, 1.9);
    const wider = widen(instance, model, drawWider);
    if (wider.agents.B)
      wider.bound = isPaperInstance(wider) ? boundOf(wider, drawn, tightness) : widerBoundOf(wider, drawn, tightness);
    yield wider;
  }
}

/** A short search gives both ends of the range of bounds closely enough. */
const GENERATOR_EFFORT = 0.02;

function widerBoundOf(instance: GeneralInstance, drawn: number, tightness: number | undefined): number {
  const free = solveChecked({ ...instance, bound: Number.MAX_VALUE, effort: GENERATOR_EFFORT }, 0);
  if (free.status !== "solved") {
    throw new SlackqError(
      "usage",
      `Cannot generate ${instance.id}. ${"error" in free ? free.error.message : "It has no schedule"}`,
    );
  }
  const [minBound, maxBound] = [free.minBound, free.agents.B.cost];
  return tightness === undefined ? drawnBound(minBound, maxBound, drawn) : tightBound(minBound, maxBound, tightness);
}

function boundOf(instance: Instance, drawn: number, tightness: number | undefined): number {
  try {
    const planner = new ExactPlanner(instance);
    const bound =
      tightness === undefined
        ? drawnBound(planner.minBound, planner.minBoundAB(), drawn)
        : tightBound(planner.minBound, planner.maxBound(), tightness);
    if (Number.isFinite(bound)) return bound;
    throw timesOutOfRange(instance, "A", Infinity);
  } catch (cause) {
    if (cause instanceof OutOfRange) throw new SlackqError("usage", `Cannot generate ${instance.id}. ${cause.message}`);
    throw cause;
  }
}

/** About one in twenty is infeasible, and the rest divide between the two orders. */
function drawnBound(minBound: number, minBoundAB: number, place: number): number {
  const bound = place < 0 ? minBound * (1 + 5 * place) : minBound + place * (minBoundAB - minBound);
  return Number(bound.toPrecision(6));
}

/** Rounded up, so that a tightness of 1 is still feasible, and one of 0 still leaves A free. */
function tightBound(minBound: number, maxBound: number, tightness: number): number {
  const bound = minBound + (1 - tightness) * (maxBound - minBound);
  const nearest = Number(bound.toPrecision(6));
  return nearest > bound ? nearest : Number((nearest * (1 + 1e-5)).toPrecision(6));
}
