import { searchLimitMs } from "../../model/effort.js";
import type { Entry } from "../../model/entry.js";
import { MAX_INTERLEAVED_JOBS, MAX_LIST_JOBS } from "../../model/limits.js";

const [OPEN, CLOSE, COMMA] = Buffer.from("[],");

/** Beyond this the scan would hold up the event loop, and the limit on jobs is a close enough bound. */
const SCAN_BYTES = 4 * 1024 * 1024;
const STEPS_PER_SEARCH = 32;

/**
 * Both agents' jobs, from an instance's text and without parsing it: the items of its outermost arrays.
 * Names and position factors count too, so the estimate is high by up to three times.
 */
export function estimateJobs(text: Buffer): number {
  let items = 0;
  let depth = 0;
  for (let at = 0, steps = 0; at < text.length && items < 2 * MAX_LIST_JOBS; at++) {
    if (++steps > SCAN_BYTES) return 2 * MAX_LIST_JOBS;
    const byte = text[at];
    if (byte === COMMA) items += depth === 1 ? 1 : 0;
    else if (byte === CLOSE && depth > 0) depth--;
    else if (byte === OPEN && depth === 0) items += ++depth;
    else if (byte === OPEN) {
      // A matrix's row is passed in one search.
      at = text.indexOf(CLOSE, at) >>> 0;
      steps += STEPS_PER_SEARCH;
    }
  }
  return items;
}

/** An interleaved search takes far longer than its text suggests, so it counts as further bytes: 50 ms are 512 kB. */
const BYTES_PER_SEARCH_MS = (512 * 1024) / 50;
/** A job of a sweep's further value. So the results of one text come to at most 3.7 MB in a chunk of 512 kB. */
const BYTES_PER_REPEATED_JOB = 4;

/** What solving an entry costs, in bytes of ordinary text. After one with the same text, that text is parsed already. */
export function workOf(entry: Entry, previous?: Entry): number {
  const { text } = entry;
  const bytes = previous?.text === text ? BYTES_PER_REPEATED_JOB * estimateJobs(text) : text.length;
  return bytes + Math.round(BYTES_PER_SEARCH_MS * searchMs(entry));
}

const INTERLEAVE = Buffer.from("interleave");
/** No other field has this letter, and one byte is found twenty times as fast as a word. */
const RARE_PLACE = INTERLEAVE.indexOf("v");

export function mentionsInterleave(text: Buffer): boolean {
  const rare = text.indexOf(INTERLEAVE[RARE_PLACE]);
  return rare >= 0 && text.includes(INTERLEAVE, Math.max(0, rare - RARE_PLACE));
}

/** What follows a key, in any spelling that the readers accept. */
const settingOf = (key: string, value: string): RegExp =>
  new RegExp(String.raw`${key}["']?\s*:\s*["']?\s*${value}`, "i");
const IS_INTERLEAVED = settingOf("interleave", "(true|yes|1)");
const IS_MACHINE_CLOCK = settingOf("clock", "machine");
const EFFORT = settingOf("effort", String.raw`([\d.e+-]+)`);

/** Even a tiny search is worth spreading: a thread's first ones run before the code is optimised. */
const LEAST_SEARCH_MS = 5;
/** A search takes about this on average, times the cube of both agents' jobs: 3 s at 100 + 100. */
const MS_PER_CUBED_JOB = 4e-4;
/** If both workloads are lists, ranking leaves little to search: this times the square is 0.3 s at 250 + 250. */
const MS_PER_SQUARED_LIST_JOB = 1.2e-3;

/** The likely time of an entry's interleaved search, from its text and without parsing it. 0 if it has none. */
export function searchMs({ text, error, overrides, varied }: Entry): number {
  const interleave = varied?.interleave ?? overrides?.interleave;
  if (interleave === false || error || text.length > SCAN_BYTES) return 0;
  if (interleave === undefined && !mentionsInterleave(text)) return 0;
  const json = text.toString("latin1");
  const clock = varied?.clock ?? overrides?.clock ?? (IS_MACHINE_CLOCK.test(json) ? "machine" : "agent");
  if (clock !== "machine" || !(interleave ?? IS_INTERLEAVED.test(json))) return 0;
  const [one, other] = json.matchAll(/workload["']?\s*:\s*\[(?=\s*(\[)?)/g);
  if (!other) return 0;
  const counts = [one, other].map(({ index, 0: key }) => itemsFrom(text, index + key.length));
  if (Math.max(...counts) > MAX_INTERLEAVED_JOBS) return 0;
  const hasMatrix = Boolean(one[1] ?? other[1]);
  return timeOf(counts[0] + counts[1], hasMatrix, varied?.effort ?? overrides?.effort ?? EFFORT.exec(json)?.[1]);
}

function timeOf(jobs: number, hasMatrix: boolean, given: unknown): number {
  const effort = Number(given) > 0 ? Number(given) : 1;
  const toProve = hasMatrix ? MS_PER_CUBED_JOB * jobs ** 3 : MS_PER_SQUARED_LIST_JOB * jobs ** 2;
  return LEAST_SEARCH_MS + Math.min(toProve, searchLimitMs(jobs, effort));
}

/** How many items the array has that opens just before `start`. */
function itemsFrom(text: Buffer, start: number): number {
  let items = 1;
  for (let at = start, depth = 1; depth > 0 && at < text.length; at++) {
    if (text[at] === COMMA) items += depth === 1 ? 1 : 0;
    else if (text[at] === OPEN) depth++;
    else if (text[at] === CLOSE) depth--;
  }
  return items;
}
