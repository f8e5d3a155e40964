import type { Layout } from "../formats/write/render.js";
import { noCounts } from "../model/batch.js";
import type { Entry } from "../model/entry.js";
import type { Result } from "../model/result.js";
import { specimens } from "../model/specimens.js";
import { decodeChunk } from "../shared/codec/chunk.js";
import { ResultPacker } from "../shared/codec/packed-results.js";
import { estimateJobs } from "../shared/codec/work.js";
import { frontierAskedBy } from "./frontier-entry.js";
import { type Rendered, TextWriter } from "./render-block.js";
import { carefulSolver, plainSolver, type Timing } from "./solve-entry.js";
import type { SolvedChunk } from "./solved-chunk.js";

/** How a thread is watched. */
export interface Watch extends Timing {
  /** Shared with the main thread: the place of the instance under way, from 1, and 0 while there is none. */
  progress?: Int32Array;
  /** A longer text that the fast reader does not take ends the task, to be solved in a process of its own. */
  mostParsedBytes?: number;
}

export interface Packing {
  /** No reader of format 1 will see the results. */
  mayShorten?: boolean;
}

export interface SolveTask extends Watch, Packing {
  chunk: Uint8Array;
}

export interface TextTask extends Watch {
  /** The index of the first instance. */
  first: number;
  layout: Layout;
  /** The memory of an earlier text, to write this one into. */
  spare?: ArrayBuffer;
}

/** A small instance's packed result takes about this. The writers grow for larger ones. */
const EXPECTED_PACKED_BYTES = 700;

/** The one path from instances' text to their results, for `solve` and for workers. `before` is added to `progress`. */
function solveEach(
  entries: Entry[],
  first: number,
  { progress, mostParsedBytes = Infinity, timing }: Watch,
  before: number,
  take: (result: Result, entry: Entry) => void,
): void {
  const solvePlain = plainSolver({ timing });
  const solveCarefully = carefulSolver({ timing });
  for (let offset = 0; offset < entries.length; offset++) {
    const entry = entries[offset];
    if (progress) progress[0] = before + offset + 1;
    const result = solvePlain(entry, first + offset);
    const needsParsing = !result || entry.frontierPoints !== undefined;
    if (needsParsing && entry.text.length > mostParsedBytes) throw new Error("An instance needs a process of its own");
    take(result ?? solveCarefully(entry, first + offset), entry);
  }
  if (progress) progress[0] = 0;
}

export function solveChunk(task: SolveTask): SolvedChunk {
  return solveEntries(decodeChunk(task.chunk), task);
}

export function solveEntries(entries: Entry[], watch: Watch & Packing, before = 0): SolvedChunk {
  const packer = (specimens.packer = new ResultPacker(EXPECTED_PACKED_BYTES * entries.length));
  const counts = noCounts();
  const timings = new Float32Array(2 * entries.length);
  let timed = 0;
  const chunkStart = performance.now();
  let instanceStart = chunkStart;

  solveEach(entries, 0, watch, before, (result, entry) => {
    packer.add(result, frontierAskedBy(entry));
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
  return { packed: packer.finish(), counts, timings: timings.subarray(0, timed), solveMs: instanceStart - chunkStart };
}

/** For results that nobody stores: packing and unpacking them would add a fifth to the time. */
export function solveEntriesToText(entries: Entry[], task: TextTask): Rendered {
  const writer = new TextWriter(task.layout, EXPECTED_PACKED_BYTES * entries.length, task.spare);
  solveEach(entries, task.first, task, 0, (result) => writer.add(result));
  return writer.finish();
}
