import { type Counts, noCounts } from "../model/batch.js";
import { STATUSES } from "../model/choices.js";
import type { Entry } from "../model/entry.js";
import { identityOf } from "../formats/read/identity.js";
import { joinBlocks, packResults } from "../shared/codec/pack-results.js";
import type { ResultError } from "../model/result.js";

export interface SolvedChunk {
  packed: Uint8Array;
  counts: Counts;
  /** For each instance that was solved or found infeasible: both agents' jobs, then its milliseconds. */
  timings: Float32Array;
  solveMs: number;
}

export function failedChunk(entries: Entry[], error: ResultError): SolvedChunk {
  const results = entries.map((entry, index) => ({
    index,
    ...identityOf(entry),
    status: "failed" as const,
    error: { ...error, file: entry.file, line: entry.line },
  }));
  const counts = { ...noCounts(), failed: entries.length };
  return { packed: packResults(results), counts, timings: new Float32Array(), solveMs: 0 };
}

export function joinSolved(parts: SolvedChunk[]): SolvedChunk {
  const counts = noCounts();
  for (const part of parts) for (const status of STATUSES) counts[status] += part.counts[status];
  return {
    packed: joinBlocks(parts.map((part) => part.packed)),
    counts,
    timings: Float32Array.from(parts.flatMap((part) => [...part.timings])),
    solveMs: parts.reduce((sum, part) => sum + part.solveMs, 0),
  };
}
