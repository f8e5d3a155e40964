import type { Entry } from "../model/entry.js";
import { packResults, unpackResults } from "../shared/codec/result-blocks.js";
import { joinSolved, type SolvedChunk } from "./solved-chunk.js";

export type SolveEntries = (entries: Entry[]) => SolvedChunk | Promise<SolvedChunk>;

/** After a retry: solves the instances that had failed, and keeps the other results. The counts are of the former. */
export async function solveFailed(entries: Entry[], earlier: Uint8Array, solve: SolveEntries): Promise<SolvedChunk> {
  const results = [...unpackResults({ first: 0, packed: earlier })];
  const failed = results.filter((result) => result.status === "failed").map((result) => result.index);
  if (failed.length === 0) return { ...joinSolved([]), packed: earlier };
  const solved = await solve(failed.map((offset) => entries[offset]));
  for (const result of unpackResults({ first: 0, packed: solved.packed })) results[failed[result.index]] = result;
  return { ...solved, packed: packResults(results) };
}
