import type { Room } from "../formats/read/json/split.js";

/** Room for a range with two instances of 1,000 + 1,000 jobs. */
const MOST_KEPT_BYTES = 96 * 1024 * 1024;

let kept = Buffer.alloc(0);

/**
 * Memory for a thread's task to read into, valid until its next task. Fresh memory costs several times as much as the
 * reading, so it is used again.
 */
export function keptBuffer(length: number): Buffer {
  if (length > MOST_KEPT_BYTES) return Buffer.allocUnsafeSlow(length);
  if (length > kept.length) kept = Buffer.allocUnsafeSlow(Math.min(MOST_KEPT_BYTES, 3 * length));
  return kept.subarray(0, length);
}

/** Pieces of this size stay in the processor's cache. */
export const KEPT_ROOM: Room = { bufferFor: keptBuffer, leastBytes: 512 * 1024, mostBytes: MOST_KEPT_BYTES };
