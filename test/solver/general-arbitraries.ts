import fc from "fast-check";
import { OBJECTIVES } from "../../src/model/choices.js";
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import { exactly, magnitude, whole } from "./arbitraries.js";
import { costAlone } from "./general-brute-force.js";

const real = (low: number, high: number): fc.Arbitrary<number> =>
  whole(0, 1000).map((at) => low + ((high - low) * at) / 1000);
const oneOf = <const T>(...values: T[]): fc.Arbitrary<T> => fc.noBias(fc.constantFrom(...values));
const maybe = <T>(value: fc.Arbitrary<T>, freq = 2): fc.Arbitrary<T | undefined> =>
  fc.noBias(fc.option(value, { nil: undefined, freq }));

/** Absent, one number, or a list with or without nulls. */
function perJob(jobs: number, value: fc.Arbitrary<number>): fc.Arbitrary<number | (number | null)[] | undefined> {
  return maybe(fc.oneof(value, exactly(jobs, value), exactly(jobs, fc.noBias(fc.option(value, { freq: 3 })))));
}

export interface Ranges {
  workload: fc.Arbitrary<number>;
  rate: fc.Arbitrary<number>;
  price: fc.Arbitrary<number>;
  fixedTime: fc.Arbitrary<number>;
  kappa: fc.Arbitrary<number>;
}

export const EVERYDAY: Ranges = {
  workload: fc.oneof(whole(1, 3), real(1, 30)),
  rate: fc.oneof(oneOf(0, 0.05, 0.4), real(0, 1.5)),
  price: fc.oneof(oneOf(0, 1), magnitude(1.5)),
  fixedTime: fc.oneof(oneOf(0, 1), real(0, 8)),
  kappa: oneOf(0.5, 1, 2, 3.5),
};

/** Steep rates and huge prices. */
export const HARSH: Ranges = {
  workload: magnitude(6),
  rate: fc.oneof(oneOf(0), magnitude(4), magnitude(60)),
  price: fc.oneof(magnitude(12), magnitude(200)),
  fixedTime: magnitude(12),
  kappa: fc.oneof(magnitude(0.5), magnitude(2)),
};

/** An even share of the budget is 5 or more, so minimums of up to 5 fit, and can use it up. Limits can be equal. */
function agents(maxJobs: number, ranges: Ranges): fc.Arbitrary<GeneralAgent> {
  const costRate = fc.oneof({ arbitrary: whole(1, 9), weight: 7 }, oneOf(0));
  return whole(1, maxJobs).chain((jobs) => {
    const fields = {
      objective: maybe(oneOf(...OBJECTIVES), 12),
      budget: maybe(fc.oneof(oneOf(5 * jobs), real(5 * jobs, 12 * jobs)), 4),
      earlinessCost: costRate,
      tardinessCost: whole(1, 9),
      slackCost: costRate,
      fixedTime: perJob(jobs, ranges.fixedTime),
      minResource: perJob(jobs, fc.oneof(oneOf(5), real(0.5, 5), real(0.5, 5))),
      maxResource: perJob(jobs, fc.oneof(oneOf(5), real(5, 15), real(5, 15))),
      resourcePrice: perJob(jobs, ranges.price),
      deteriorationRate: maybe(fc.oneof(ranges.rate, exactly(jobs, ranges.rate), exactly(jobs, ranges.rate))),
    };
    const list = exactly(jobs, ranges.workload);
    return fc
      .oneof(
        fc.record({ ...fields, workload: exactly(jobs, list) }),
        fc.record({ ...fields, workload: list, positionFactors: maybe(exactly(jobs, real(0.4, 2))) }),
      )
      .map(withFiniteOptimum);
  });
}

/** Without a budget, gives each job a maximum if it has no price, and a minimum if its time may be free. */
function withFiniteOptimum(agent: GeneralAgent): GeneralAgent {
  const { budget, workload, objective = "slackMax" } = agent;
  const list = (given: GeneralAgent["fixedTime"]) =>
    workload.map((_, job) => (Array.isArray(given) ? given[job] : given) ?? null);
  const minimums = list(agent.minResource);
  const lacksRoom = budget !== undefined && minimums.includes(null) && budget === 5 * workload.length;
  if (budget !== undefined) return lacksRoom ? { ...agent, budget: budget + 1 } : agent;
  const prices = list(agent.resourcePrice);
  return {
    ...agent,
    ...(!prices.every(Boolean) && {
      maxResource: list(agent.maxResource).map((most, job) => most ?? (prices[job] ? null : 9)),
    }),
    ...(objective.startsWith("slack") && { minResource: minimums.map((least) => least ?? 2) }),
  };
}

/** Every combination of the wider model's fields. The bound is a multiple of B's least cost, from below it to far above. */
export function generalInstances(
  maxJobs: { alone: number; each: number },
  ranges = EVERYDAY,
): fc.Arbitrary<GeneralInstance> {
  const each = agents(maxJobs.each, ranges);
  const instance = fc.record({
    kappa: ranges.kappa,
    deteriorationRate: ranges.rate,
    clock: oneOf("agent", "machine"),
    interleave: oneOf(false, true),
    minLastShare: maybe(oneOf(0.01, 0.3, 0.6)),
    agents: fc.oneof(fc.record({ A: agents(maxJobs.alone, ranges) }), {
      arbitrary: fc.record({ A: each, B: each }),
      weight: 3,
    }),
  });
  return fc
    .tuple(instance, oneOf(0.9, 0.9999, 1.0001, 1.02, 1.1, 1.3, 1.6, 2, 3, 5, 20, 1000))
    .map(([drawn, factor]) => {
      // The round trip drops the fields that are undefined.
      const given = JSON.parse(JSON.stringify(drawn)) as GeneralInstance;
      if (!given.agents.B) return given;
      const least = costAlone(given, given.agents.B);
      return { ...given, bound: factor * (least > 0 && least < 1e300 ? least : 1) };
    });
}
