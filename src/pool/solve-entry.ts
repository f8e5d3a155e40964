import type { Entry } from "../model/entry.js";
import { withFaults } from "../model/faults.js";
import type { Result } from "../model/result.js";
import { solveAt } from "../solver/solve.js";
import { locateAll, parseEntry } from "../formats/read/parse-entry.js";

/** From text to result: the one path that `solve` and the workers share. Bad input gives an `invalid` result. */
export function solveEntry(entry: Entry, index: number): Result {
  const parsed = parseEntry(entry);
  if ("error" in parsed) {
    const { error, errors, ...identity } = parsed;
    return { index, ...identity, status: "invalid", ...withFaults(errors ?? [error]) };
  }
  const result = solveAt(parsed.instance, index);
  if (result.status === "invalid") Object.assign(result, locateAll(result, entry));
  if (entry.varied === undefined) return result;
  const { id, meta } = result;
  const head = { index, ...(id === undefined ? {} : { id }), ...(meta === undefined ? {} : { meta }) };
  return Object.assign(head, { varied: entry.varied }, result);
}
