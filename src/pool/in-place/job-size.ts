// Jobs in storage are sized by their work, which is measured in bytes of ordinary text.
import type { Layout } from "../../formats/write/render.js";
import type { Entry } from "../../model/entry.js";
import { searchMs } from "../../shared/codec/work.js";
import type { InputPlan } from "../../shared/store/plan.js";

/** About a second of one thread, on small instances. */
const SECOND_BYTES = 64 * 2 ** 20;
/** Redis spends some four milliseconds on a range, whatever its length. A new batch may wait for one job to end. */
const MOST_JOB_BYTES = 2 * SECOND_BYTES;
const LEAST_JOB_BYTES = 256 * 1024;
/** What an instance costs besides its text. */
const INSTANCE_BYTES = 200;
/** A further value of --vary needs no reading or parsing, and mostly no assignment. */
const REPEAT_SAVING = 16;
/** Enough that no thread has long to wait for the others at a batch's end. */
const JOBS_PER_THREAD = 4;

/** Writing every job of each result takes longer than reading and solving. */
function mostJobBytes(layout: Layout | undefined): number {
  const showsJobs = layout && (layout.format === "jsonl" ? !layout.summary : layout.jobs);
  return showsJobs ? MOST_JOB_BYTES / 3 : MOST_JOB_BYTES;
}

/** A small batch gets small jobs, so that every thread helps. */
export function jobBytesFor(totalBytes: number, threads: number, layout: Layout | undefined): number {
  return Math.ceil(Math.max(LEAST_JOB_BYTES, Math.min(totalBytes / (JOBS_PER_THREAD * threads), mostJobBytes(layout))));
}

export interface JobSize {
  count: number;
  bytes: number;
  searchMs?: number;
}

/**
 * Cuts a source's instances into jobs. A plain range is one job. Where there is far more work than text, as with
 * interleaving, gzip or --vary, jobs grow with the work that was found so far. The same input is always cut alike.
 */
export class JobCutter {
  readonly #least: number;
  readonly #most: number;
  readonly #threads: number;
  #earlierWork = 0;
  #work = 0;
  #text: Buffer | undefined;
  #size = { count: 0, bytes: 0, searchMs: 0 };

  constructor({ jobBytes, threads }: InputPlan, layout: Layout | undefined, mostBytes = Infinity) {
    // A range ends after its last line, and its instances cost more than their text.
    this.#least = 1.5 * jobBytes;
    this.#most = Math.min(mostBytes, 1.5 * mostJobBytes(layout));
    this.#threads = threads;
  }

  /** Gives the size of the job before the entry, if the entry begins a new one. */
  add(entry: Entry): JobSize | undefined {
    const search = searchMs(entry);
    const length = entry.fullLength ?? entry.text.length;
    // A small instance's result costs more than its text, so only a long text counts for less.
    const bytes = entry.text === this.#text && length > LEAST_JOB_BYTES ? length / REPEAT_SAVING : length;
    this.#text = entry.text;
    const work = bytes + INSTANCE_BYTES + (search * SECOND_BYTES) / 1000;
    const limit = Math.min(this.#most, Math.max(this.#least, this.#earlierWork / (JOBS_PER_THREAD * this.#threads)));
    const ended = this.#work + work > limit ? this.end() : undefined;
    this.#work += work;
    this.#size.count++;
    this.#size.bytes += length;
    this.#size.searchMs += search;
    return ended;
  }

  /** Ends the job under way, if there is one. */
  end(): JobSize | undefined {
    const { count, bytes, searchMs: search } = this.#size;
    this.#earlierWork += this.#work;
    this.#work = 0;
    this.#size = { count: 0, bytes: 0, searchMs: 0 };
    return count === 0 ? undefined : { count, bytes, searchMs: Math.ceil(search) || undefined };
  }
}
