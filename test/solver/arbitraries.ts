import fc from "fast-check";
import type { Agent, Instance } from "../../src/model/instance.js";
import { frontier } from "../../src/solver/frontier.js";

export const whole = (min: number, max: number): fc.Arbitrary<number> => fc.noBias(fc.integer({ min, max }));
export const exactly = <T>(length: number, item: fc.Arbitrary<T>): fc.Arbitrary<T[]> =>
  fc.array(item, { minLength: length, maxLength: length });

/** Spread evenly over this many orders of magnitude on either side of 1. */
export const magnitude = (orders: number): fc.Arbitrary<number> =>
  whole(-1e6, 1e6).map((at) => 10 ** ((orders * at) / 1e6));

function agents(maxJobs: number, size: fc.Arbitrary<number>, rate: fc.Arbitrary<number>): fc.Arbitrary<Agent> {
  return whole(1, maxJobs).chain((jobs) => {
    const rateOrZero = fc.oneof({ arbitrary: rate, weight: 7 }, { arbitrary: fc.constantFrom(0, -0), weight: 1 });
    const rates = { budget: size, earlinessCost: rateOrZero, tardinessCost: rate, slackCost: rateOrZero };
    const jobNames = fc.option(exactly(jobs, fc.string({ maxLength: 3 })), { nil: undefined, freq: 2 });
    const positionFactors = fc.option(exactly(jobs, size), { nil: undefined });
    return fc.oneof(
      { arbitrary: fc.record({ ...rates, jobNames, workload: exactly(jobs, exactly(jobs, size)) }), weight: 2 },
      { arbitrary: fc.record({ ...rates, jobNames, workload: exactly(jobs, size), positionFactors }), weight: 1 },
    );
  });
}

/** Mostly between the least feasible bound and the highest that matters, and never exactly on a step. */
function withTellingBound([instance, place]: [Instance, number]): Instance {
  const curve = frontier(instance, { points: 2 });
  if (curve.status !== "solved") return instance;
  const high = 1.1 * curve.maxBound;
  const low = 0.95 * curve.minBound || high / 100;
  const bound = low * (high / low) ** ((place / 1000) ** 2);
  return { ...instance, bound: Number.isFinite(bound) ? bound : high < Infinity ? high : curve.maxBound };
}

function instancesOf(
  agent: fc.Arbitrary<Agent>,
  settings: Record<"kappa" | "deteriorationRate" | "minLastShare", fc.Arbitrary<number>>,
): fc.Arbitrary<Instance> {
  const instance = fc.record({
    ...settings,
    minLastShare: fc.option(settings.minLastShare, { nil: undefined, freq: 3 }),
    clock: fc.constantFrom("agent", "machine"),
    bound: fc.constant(1),
    agents: fc.record({ A: agent, B: agent }),
  });
  return fc.tuple(instance, whole(0, 1000)).map(withTellingBound);
}

/** Everyday numbers, with and without ties. */
export function instances(maxJobs: number): fc.Arbitrary<Instance> {
  const agent = fc.oneof(
    ...[whole(1, 3), whole(1, 100), magnitude(2)].map((size) => agents(maxJobs, size, whole(1, 9))),
  );
  return instancesOf(agent, {
    kappa: fc.constantFrom(0.3, 1, 2, 3.5),
    deteriorationRate: fc.constantFrom(0, 0.05, 0.4, 2),
    minLastShare: fc.constantFrom(1e-6, 0.01, 0.1, 0.5, 0.95),
  });
}

/** As widely spread as numbers can be while no product of them overflows. */
export function wideInstances(maxJobs: number): fc.Arbitrary<Instance> {
  return instancesOf(agents(maxJobs, magnitude(20), magnitude(3)), {
    kappa: magnitude(0.4),
    deteriorationRate: magnitude(4),
    minLastShare: fc.constantFrom(1e-6, 0.01, 0.5, 0.999),
  });
}

/** Numbers from all over the range, so that many answers overflow or underflow and many only just fit. */
export function extremeInstances(maxJobs: number): fc.Arbitrary<Instance> {
  const agent = fc.oneof(
    ...[1, 20, 100, 307].map((orders) => agents(maxJobs, magnitude(orders), magnitude(3))),
    agents(maxJobs, magnitude(2), magnitude(307)),
  );
  return instancesOf(agent, {
    kappa: fc.oneof(magnitude(0.5), magnitude(1), magnitude(3), magnitude(20)),
    deteriorationRate: fc.oneof(fc.constant(0), magnitude(2), magnitude(100)),
    minLastShare: fc.constantFrom(1e-300, 1e-20, 1e-3, 0.5, 1 - 1e-15),
  });
}
