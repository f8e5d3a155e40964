import { checkDraft, type Draft, readDraft } from "../formats/read/json/plain/read-plain.js";
import { type ParsedEntry, parseEntryBy, parseText } from "../formats/read/parse-entry.js";
import { locateAll } from "../model/origin.js";
import type { Entry } from "../model/entry.js";
import { withFaults } from "../model/faults.js";
import type { Result } from "../model/result.js";
import { solveAt, solveChecked, Sweep } from "../solver/solve.js";

export interface Timing {
  /** Each result is to say how long it took. */
  timing?: boolean;
}

/** From text to result by the careful way, which takes any input. Bad input gives an `invalid` result. */
export function solveEntry(entry: Entry, index: number, timing: Timing = {}): Result {
  return carefulSolver(timing)(entry, index);
}

/** As `solveEntry`, for entries in a row. Those of one text share what they share in `plainSolver`. */
export function carefulSolver({ timing }: Timing = {}): (entry: Entry, index: number) => Result {
  let known: { text: Buffer; parsed: ParsedEntry } | undefined;
  let sweep: Sweep | undefined;
  function parse(entry: Entry): ParsedEntry {
    if (entry.text !== known?.text) {
      const parsed = parseText(entry);
      // An error names its entry's place and varied values.
      known = entry.varied && "instance" in parsed ? { text: entry.text, parsed } : undefined;
      sweep = known && !timing ? new Sweep() : undefined;
      return parsed;
    }
    return known.parsed;
  }
  return (entry, index) => {
    const parsed = parseEntryBy(parse, entry);
    if ("error" in parsed) {
      const { error, errors, ...identity } = parsed;
      const time = timing ? { solveSeconds: 0 } : {};
      return { index, ...identity, ...time, status: "invalid", ...withFaults(errors ?? [error]) };
    }
    const startMs = timing ? performance.now() : undefined;
    return placed(solveAt(parsed.instance, index, sweep), entry, startMs);
  };
}

/**
 * The results of `solveEntry` by the fast way, or undefined for an entry that is not plain. Entries in a row that
 * share one text, as those of `--vary` do, share its parsing and its assignments. Only one may be in use at a time.
 * With `timing` they share no assignment, since the first of them would be charged for the work of all.
 */
export function plainSolver({ timing }: Timing = {}): (entry: Entry, index: number) => Result | undefined {
  let text: Buffer | undefined;
  let draft: Draft | undefined;
  let sweep: Sweep | undefined;
  return (entry, index) => {
    if (entry.text !== text) {
      draft = readDraft((text = entry.text));
      sweep = entry.varied && !timing ? new Sweep() : undefined;
    }
    const instance = draft && checkDraft(draft, entry);
    const startMs = timing ? performance.now() : undefined;
    return instance && placed(solveChecked(instance, index, sweep), entry, startMs);
  };
}

/** `startMs` is when the solver began, if it is timed. */
function placed(result: Result, entry: Entry, startMs: number | undefined): Result {
  const solveSeconds = startMs === undefined ? undefined : Math.round(1e6 * (performance.now() - startMs)) / 1e9;
  if (result.status === "invalid") Object.assign(result, locateAll(result, entry));
  if (entry.varied === undefined && solveSeconds === undefined) return result;
  const head: Pick<Result, "index" | "id" | "meta" | "varied" | "solveSeconds"> = { index: result.index };
  if (result.id !== undefined) head.id = result.id;
  if (result.meta !== undefined) head.meta = result.meta;
  if (entry.varied !== undefined) head.varied = entry.varied;
  if (solveSeconds !== undefined) head.solveSeconds = solveSeconds;
  return Object.assign(head, result);
}
