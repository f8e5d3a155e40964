import type { Entry } from "../model/entry.js";
import type { Result } from "../model/result.js";
import { solveAt } from "../solver/solve.js";
import { locate, parseEntry } from "../formats/read/parse-entry.js";

/** From text to result: the one path that `solve` and the workers share. Bad input gives an `invalid` result. */
export function solveEntry(entry: Entry, index: number): Result {
  const parsed = parseEntry(entry);
  if ("error" in parsed) {
    const { error, ...identity } = parsed;
    return { index, ...identity, status: "invalid", error };
  }
  const result = solveAt(parsed.instance, index);
  if (result.status === "invalid") result.error = locate(result.error, entry);
  if (entry.varied === undefined) return result;
  const { id, meta } = result;
  const head = { index, ...(id === undefined ? {} : { id }), ...(meta === undefined ? {} : { meta }) };
  return Object.assign(head, { varied: entry.varied }, result);
}
