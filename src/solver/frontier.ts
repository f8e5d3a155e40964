import { z } from "zod";
import { CLOCKS, METHODS, OPTIMALITIES, ORDERS } from "../model/choices.js";
import { SlackqError } from "../model/errors.js";
import { faultsOf, withFaults } from "../model/faults.js";
import { checkInstance, usableIdentity } from "../model/instance-check.js";
import { idSchema } from "../model/json-schema.js";
import { isPaperInstance, type Instance } from "../model/instance.js";
import { resultSchema } from "../model/result.js";
import { bestPlan, checkPlan, type Planner } from "./blocks/plan.js";
import { OutOfRange, timesOutOfRange } from "./blocks/range.js";
import { scheduleOf } from "./blocks/schedule.js";
import { fillIn, findSwitches } from "./curve.js";
import { plannerFor, solve } from "./solve.js";

const pointSchema = z.object({
  bound: z.number(),
  cost: z.number().describe("A's cost at this bound"),
  costB: z.number(),
  order: z.enum(ORDERS),
  switch: z.literal(true).optional().describe("Any lower bound, however close, has the other order"),
  optimality: z.enum(OPTIMALITIES).optional().describe("With interleave, this and the next three are as in a result"),
  pattern: z.string().optional(),
  lowerBound: z.number().optional(),
  blocksCost: z.number().optional(),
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
  blocks: z
    .object({ switches: z.array(z.number()), points: z.array(pointSchema) })
    .optional()
    .describe("With interleave: the curve without it. The interleaved curve itself marks no switches"),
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

export const DEFAULT_POINTS = 50;
export const MAX_POINTS = 10_000;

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
  if (!isPaperInstance(checked.instance))
    return {
      ...known,
      status: "invalid",
      error: { code: "invalid_instance", message: "The solver takes only the paper's model" },
    };
  try {
    const blocks = curveOf(checked.instance, count);
    return {
      ...known,
      ...(checked.instance.interleave ? interleavedCurveOf(checked.instance, blocks, count) : blocks),
    };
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
  const costBefore = (point: FrontierPoint): number =>
    point.switch ? bestPlan(planner, Math.max(minBound, point.bound * (1 - 1e-12))).costA : point.cost;
  fillIn({ pointAt: (bound) => pointAt(planner, bound), costBefore }, points, count);
  return { status: "solved", method, clock, minBound, maxBound, switches, points };
}

/** The ends are those of blocks: interleaving never lowers the least bound, and cannot beat A's block at time 0. */
function interleavedCurveOf(instance: Instance, blocks: SolvedFrontier, count: number): SolvedFrontier {
  function searchAt(bound: number): FrontierPoint {
    const result = solve({ ...instance, bound });
    if (result.status !== "solved") throw timesOutOfRange(instance, "A", Infinity);
    const { cost, agents, order, optimality, pattern, lowerBound, blocksCost } = result;
    return { bound, cost, costB: agents.B.cost, order, optimality, pattern, lowerBound, blocksCost };
  }
  const points = [...new Set([blocks.minBound, blocks.maxBound])].map(searchAt);
  fillIn({ pointAt: searchAt, costBefore: ({ cost }) => cost }, points, count);
  return { ...blocks, switches: [], points, blocks: { switches: blocks.switches, points: blocks.points } };
}

function pointAt(planner: Planner, bound: number): FrontierPoint {
  const plan = bestPlan(planner, bound);
  checkPlan(planner, plan);
  return { bound, cost: plan.costA, costB: plan.costB, order: plan.order };
}
