import { MAX_LIST_JOBS } from "../../model/limits.js";

const [OPEN, CLOSE, COMMA] = Buffer.from("[],");

/** Beyond this the scan would hold up the event loop, and the limit on jobs is a close enough bound. */
const SCAN_BYTES = 4 * 1024 * 1024;

/**
 * Both agents' jobs, from an instance's text and without parsing it: the items of its outermost arrays.
 * Names and position factors count too, so the estimate is high by up to three times.
 */
export function estimateJobs(text: Buffer): number {
  if (text.length > SCAN_BYTES) return 2 * MAX_LIST_JOBS;
  let items = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte === COMMA) items += depth === 1 ? 1 : 0;
    else if (byte === OPEN) items += ++depth === 1 ? 1 : 0;
    else if (byte === CLOSE && depth > 0) depth--;
  }
  return Math.min(items, 2 * MAX_LIST_JOBS);
}
