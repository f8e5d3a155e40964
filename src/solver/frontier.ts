import { z } from "zod";
import { CLOCKS, METHODS, ORDERS } from "../model/choices.js";
import { SlackqError } from "../model/errors.js";
import { faultsOf, withFaults } from "../model/faults.js";
import { checkInstance, usableIdentity } from "../model/instance-check.js";
import { idSchema, type Instance } from "../model/instance.js";
import { resultSchema } from "../model/result.js";
import { bestPlan, checkPlan, type Planner } from "./blocks/plan.js";
import { OutOfRange, timesOutOfRange } from "./blocks/range.js";
import { scheduleOf } from "./blocks/schedule.js";
import { plannerFor } from "./solve.js";
import { findSwitches, middleOf } from "./blocks/switches.js";

const pointSchema = z.object({
  bound: z.number(),
  cost: z.number().describe("A's cost at this bound"),
  costB: z.number(),
  order: z.enum(ORDERS),
  switch: z.literal(true).optional().describe("Any lower bound, however close, has the other order"),
});

const identity = { id: idSchema.optional(), meta: z.unknown().optional() };

const curveSchema = z.object({
  ...identity,
  status: z.literal("solved"),
  method: z.enum(METHODS),
  clock: z.enum(CLOCKS),
  minBound: z.number().describe("The least bound at which this method finds a schedule"),
  maxBound: z.number().describe("The bound beyond which A's cost falls no further"),
  switches: z.array(z.number()).describe("The bounds at which the order changes"),
  points: z.array(pointSchema).describe("By rising bound, with both ends and every switch"),
});

export const frontierSchema = z.discriminatedUnion("status", [
  curveSchema,
  z.object({ ...identity, ...resultSchema.options[2].pick({ status: true, error: true, errors: true }).shape }),
]);

export type Frontier = z.infer<typeof frontierSchema>;
export type SolvedFrontier = z.infer<typeof curveSchema>;
export type FrontierPoint = z.infer<typeof pointSchema>;

export interface FrontierOptions {
  /** From 2 to 10,000; 50 unless given. Both ends and every switch are always included, and no bound comes twice. */
  points?: number;
}

const DEFAULT_POINTS = 50;
const MAX_POINTS = 10_000;

/**
 * A's least cost against B's bound. Each point is what `solve` gives at that bound; the instance's own bound plays no
 * part. A bad instance gives the status `invalid`, and only a bad option throws.
 */
export function frontier(instance: Instance, options?: FrontierOptions): Frontier {
  const count = options?.points ?? DEFAULT_POINTS;
  if (!Number.isInteger(count) || count < 2 || count > MAX_POINTS) {
    throw new SlackqError("usage", `points must be a whole number from 2 to ${MAX_POINTS}, but is ${count}`);
  }
  const known = usableIdentity(instance);
  const checked = checkInstance(instance);
  if (checked.error) return { ...known, status: "invalid", ...withFaults(faultsOf(checked)) };
  try {
    return { ...known, ...curveOf(checked.instance, count) };
  } catch (cause) {
    if (cause instanceof OutOfRange) return { ...known, status: "invalid", error: cause.detail };
    throw cause;
  }
}

function curveOf(instance: Instance, count: number): SolvedFrontier {
  const { method = "exact", clock = "agent" } = instance;
  const planner = plannerFor(instance);
  const { minBound } = planner;
  const maxBound = planner.maxBound();
  if (maxBound === Infinity) throw timesOutOfRange(instance, "A", Infinity);
  const switches = findSwitches(planner, maxBound);
  const points = [...new Set([minBound, ...switches, maxBound])].map((bound) => {
    // Each stretch's extremes are built in full, so that the curve is refused where `solve` would be.
    scheduleOf(planner, bestPlan(planner, bound));
    return switches.includes(bound) ? { ...pointAt(planner, bound), switch: true as const } : pointAt(planner, bound);
  });
  fillIn(planner, points, count);
  return { status: "solved", method, clock, minBound, maxBound, switches, points };
}

function pointAt(planner: Planner, bound: number): FrontierPoint {
  const plan = bestPlan(planner, bound);
  checkPlan(planner, plan);
  return { bound, cost: plan.costA, costB: plan.costB, order: plan.order };
}

/** How far apart two numbers are on a log scale. 0 counts as a factor of ten below the other. */
function logGap(low: number, high: number): number {
  if (high <= low) return 0;
  return low > 0 ? Math.log(high) - Math.log(low) : Math.LN10;
}

/** Even a flat stretch counts as if it held this part of the whole fall in cost, so that it gets some points too. */
const FLAT_SHARE = 0.01;

/**
 * Keeps halving the gap that leaves most of the curve unknown, by its width and its fall in cost on log scales. The
 * width counts by its root, because the cost can fall steeply within a few percent of a range of many decades.
 */
function fillIn(planner: Planner, points: FrontierPoint[], count: number): void {
  const flat = FLAT_SHARE * logGap(points[points.length - 1].cost, points[0].cost) || 1;

  function unknownArea(low: FrontierPoint, high: FrontierPoint): number {
    // The jump at a switch is already known exactly.
    const highCost = high.switch ? bestPlan(planner, Math.max(low.bound, high.bound * (1 - 1e-12))).costA : high.cost;
    const width = low.bound > 0 ? logGap(low.bound, high.bound) : high.bound / points[points.length - 1].bound;
    return Math.sqrt(width) * (logGap(highCost, low.cost) + flat);
  }

  const areas = points.slice(1).map((high, at) => unknownArea(points[at], high));
  while (points.length < count) {
    let widest = 0;
    for (let at = 1; at < areas.length; at++) if (areas[at] > areas[widest]) widest = at;
    if (!(areas[widest] > 0)) return;
    const low = points[widest];
    const high = points[widest + 1];
    const bound = roundBetween(low.bound, high.bound);
    if (bound > low.bound && bound < high.bound) {
      const point = pointAt(planner, bound);
      points.splice(widest + 1, 0, point);
      areas.splice(widest, 1, unknownArea(low, point), unknownArea(point, high));
    } else {
      areas[widest] = 0;
    }
  }
}

/** A number near the middle with few digits, since people read these bounds and type them in. */
function roundBetween(low: number, high: number): number {
  const middle = middleOf(low, high);
  const digits = 2 + Math.ceil(Math.log10(middle / (middle - low)));
  return digits < 16 ? Number(middle.toPrecision(digits)) : middle;
}
