import { checkDraft, type Draft, readDraft } from "../formats/read/json/plain/read-plain.js";
import { locateAll, parseEntry } from "../formats/read/parse-entry.js";
import type { Entry } from "../model/entry.js";
import { withFaults } from "../model/faults.js";
import type { Result } from "../model/result.js";
import { assignAgent, type Assigner, sweepAssigner } from "../solver/blocks/assigner.js";
import { solveAt, solveChecked } from "../solver/solve.js";

/** From text to result by the careful way, which takes any input. Bad input gives an `invalid` result. */
export function solveEntry(entry: Entry, index: number): Result {
  const parsed = parseEntry(entry);
  if ("error" in parsed) {
    const { error, errors, ...identity } = parsed;
    return { index, ...identity, status: "invalid", ...withFaults(errors ?? [error]) };
  }
  return placed(solveAt(parsed.instance, index), entry);
}

/**
 * The results of `solveEntry` by the fast way, or undefined for an entry that is not plain. Entries in a row that
 * share one text, as those of `--vary` do, share its parsing and its assignments. Only one may be in use at a time.
 */
export function plainSolver(): (entry: Entry, index: number) => Result | undefined {
  let text: Buffer | undefined;
  let draft: Draft | undefined;
  let assign: Assigner;
  return (entry, index) => {
    if (entry.text !== text) {
      draft = readDraft((text = entry.text));
      assign = entry.varied ? sweepAssigner() : assignAgent;
    }
    const instance = draft && checkDraft(draft, entry);
    return instance && placed(solveChecked(instance, index, assign), entry);
  };
}

function placed(result: Result, entry: Entry): Result {
  if (result.status === "invalid") Object.assign(result, locateAll(result, entry));
  if (entry.varied === undefined) return result;
  const { index, id, meta } = result;
  const head = { index, ...(id === undefined ? {} : { id }), ...(meta === undefined ? {} : { meta }) };
  return Object.assign(head, { varied: entry.varied }, result);
}
