import type { FrontierResult } from "../formats/write/frontier.js";
import type { Entry } from "../model/entry.js";
import type { Instance } from "../model/instance.js";
import { type Frontier, frontier, type FrontierOptions } from "../solver/frontier.js";
import { parseEntry } from "../formats/read/parse-entry.js";
import { locateAll } from "../model/origin.js";
import { withVaried } from "../formats/read/vary.js";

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
