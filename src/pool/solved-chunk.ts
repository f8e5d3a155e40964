import { type Counts, noCounts } from "../model/batch.js";
import { STATUSES } from "../model/choices.js";
import type { Entry } from "../model/entry.js";
import { identitiesOf } from "../formats/read/identity.js";
import { joinBlocks, packResults } from "../shared/codec/result-blocks.js";
import type { ResultError } from "../model/result.js";

export interface Tally {
  counts: Counts;
  /** For each instance that was solved or found infeasible: both agents' jobs, then its milliseconds. */
  timings: Float32Array;
  solveMs: number;
}

export interface SolvedChunk extends Tally {
  packed: Uint8Array;
}

export function failedChunk(entries: Entry[], error: ResultError): SolvedChunk {
  const identities = identitiesOf(entries);
  const results = entries.map((entry, index) => ({
    index,
    ...identities[index],
    status: "failed" as const,
    error: { ...error, file: entry.file, line: entry.line },
  }));
  const counts = { ...noCounts(), failed: entries.length };
  return { packed: packResults(results), counts, timings: new Float32Array(), solveMs: 0 };
}

export function sumTallies(tallies: Tally[]): Tally {
  const counts = noCounts();
  const timings = new Float32Array(tallies.reduce((sum, tally) => sum + tally.timings.length, 0));
  let [at, solveMs] = [0, 0];
  for (const tally of tallies) {
    for (const status of STATUSES) counts[status] += tally.counts[status];
    timings.set(tally.timings, at);
    at += tally.timings.length;
    solveMs += tally.solveMs;
  }
  return { counts, timings, solveMs };
}

export function joinSolved(parts: SolvedChunk[]): SolvedChunk {
  return { ...sumTallies(parts), packed: joinBlocks(parts.map((part) => part.packed)) };
}
