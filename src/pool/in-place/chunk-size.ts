// How much work a chunk of a batch in place gets. Redis spends some four milliseconds on each, whatever its size, so
// they are far larger than other chunks.
import type { Layout } from "../../formats/write/render.js";
import { Cutter } from "../../shared/codec/chunker.js";
import { BYTES_PER_MS } from "../../shared/codec/work.js";
import type { Plan } from "../../shared/store/plan.js";

/** A new batch may have to wait for one chunk to end. */
const MOST_MS = 2000;
const LEAST_RANGE_BYTES = 256 * 1024;
/** Enough that no thread has long to wait for the others at a batch's end. */
const CHUNKS_PER_THREAD = 4;
/** Lets a plain range be one chunk, though it ends only after its last line and each instance adds to its work. */
const HEADROOM = 1.5;

/** Writing every job of each result takes longer than reading and solving. */
function mostMs(layout: Layout | undefined): number {
  const showsJobs = layout && (layout.format === "jsonl" ? !layout.summary : layout.jobs);
  return showsJobs ? MOST_MS / 3 : MOST_MS;
}

/** The length of the ranges that files are cut into. A small batch gets small ones, so that every thread helps. */
export function rangeBytesFor(totalBytes: number, threads: number, layout: Layout | undefined): number {
  const share = totalBytes / (CHUNKS_PER_THREAD * threads);
  return Math.ceil(Math.max(LEAST_RANGE_BYTES, Math.min(share, mostMs(layout) * BYTES_PER_MS)));
}

/** Where there is far more work than text, as with searches, gzip or --vary, chunks grow with the work found so far. */
export function cutterFor({ input, destination }: Plan, mostBytes = Infinity): Cutter {
  const { jobBytes, threads } = input!;
  const least = (HEADROOM * jobBytes) / BYTES_PER_MS;
  const most = Math.min(mostBytes / BYTES_PER_MS, HEADROOM * mostMs(destination?.layout));
  return new Cutter((earlierMs) => {
    const ms = Math.min(most, Math.max(least, earlierMs / (CHUNKS_PER_THREAD * threads)));
    return { count: Infinity, bytes: mostBytes, ms };
  });
}
