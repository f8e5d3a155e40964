import type { FrontierResult } from "../formats/write/frontier.js";
import type { Entry } from "../model/entry.js";
import type { Instance } from "../model/instance.js";
import { type Frontier, frontier, type FrontierOptions } from "../solver/frontier.js";
import { parseEntry } from "../formats/read/parse-entry.js";
import { locateAll } from "../model/origin.js";
import { withVaried } from "../formats/read/vary.js";

export { DEFAULT_POINTS, frontierSchema, MAX_POINTS } from "../solver/frontier.js";

/** From text to curve, as `solveEntry` goes from text to result. The instance need not have a bound. */
export function frontierOfEntry(entry: Entry, index: number, options: FrontierOptions): FrontierResult {
  const parsed = parseEntry(withVaried(entry, { ...entry.varied, bound: 0 }));
  const { id, meta, ...curve }: Frontier =
    "error" in parsed
      ? { id: parsed.id, meta: parsed.meta, status: "invalid", error: parsed.error, errors: parsed.errors }
      : frontier(parsed.instance as Instance, options);
  if (curve.status === "invalid") Object.assign(curve, locateAll(curve, entry));
  return { index, id, meta, varied: entry.varied, ...curve };
}

/**
 * An entry that takes a frontier through the queue. Every entry must end in a result, which any reader of its batch
 * can show, so this one gets the schedule without a bound. The curve is stored beside that.
 */
export function askingFrontier(entry: Entry, points: number): Entry {
  return { ...withVaried(entry, { bound: 1e308 }), frontierPoints: points };
}

export function frontierAskedBy(entry: Entry): Frontier | undefined {
  if (entry.frontierPoints === undefined) return undefined;
  const { index: _index, varied: _varied, ...curve } = frontierOfEntry(entry, 0, { points: entry.frontierPoints });
  return curve;
}
