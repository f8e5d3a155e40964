import type { Entry } from "../model/entry.js";
import { solveEntry } from "./solve-entry.js";
import { noCounts } from "../model/batch.js";
import { decodeChunk } from "../shared/codec/chunk.js";
import { estimateJobs } from "../shared/codec/work.js";
import { ResultPacker } from "../shared/codec/pack-results.js";
import type { SolvedChunk } from "./solved-chunk.js";

export interface SolveTask {
  chunk: Uint8Array;
  /** Shared with the main thread: the place of the instance under way, from 1, and 0 while there is none. */
  progress?: Int32Array;
}

export function solveChunk({ chunk, progress }: SolveTask): SolvedChunk {
  return solveEntries(decodeChunk(chunk), progress);
}

/** The one path from instances' text to their results, for `solve` and for workers. `before` is added to `progress`. */
export function solveEntries(entries: Entry[], progress?: Int32Array, before = 0): SolvedChunk {
  const packer = new ResultPacker();
  const counts = noCounts();
  const timings = new Float32Array(2 * entries.length);
  let timed = 0;
  const chunkStart = performance.now();
  let instanceStart = chunkStart;

  entries.forEach((entry, offset) => {
    if (progress) Atomics.store(progress, 0, before + offset + 1);
    const result = solveEntry(entry, offset);
    packer.add(result);
    counts[result.status]++;
    const now = performance.now();
    if (result.status === "solved" || result.status === "infeasible") {
      timings[timed++] =
        result.status === "solved"
          ? result.agents.A.jobs.length + result.agents.B.jobs.length
          : estimateJobs(entry.text);
      timings[timed++] = now - instanceStart;
    }
    instanceStart = now;
  });

  if (progress) Atomics.store(progress, 0, 0);
  return { packed: packer.finish(), counts, timings: timings.subarray(0, timed), solveMs: instanceStart - chunkStart };
}
