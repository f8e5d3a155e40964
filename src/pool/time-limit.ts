import type { ResultError } from "../model/result.js";

export function timeLimitError(limitSeconds: number): ResultError {
  const message = `Solving took longer than the time limit of ${limitSeconds} s. Raise --time-limit-seconds and retry.`;
  return { code: "time_limit", message };
}

/**
 * Calls `onExceeded` when `placeUnderWay` has given the same place, other than 0, for longer than the limit.
 * It counts its own ticks and not the clock, so time during which the whole process was frozen fails no instance.
 */
export function watchTimeLimit(
  limitSeconds: number,
  placeUnderWay: () => number,
  onExceeded: (place: number) => void,
): () => void {
  const tickMs = Math.max(1, Math.min(100, Math.floor(limitSeconds * 100)));
  let watched = 0;
  let ticks = 0;
  const timer = setInterval(() => {
    const place = placeUnderWay();
    ticks = place === watched ? ticks + 1 : 0;
    watched = place;
    if (place === 0 || ticks * tickMs < limitSeconds * 1000) return;
    clearInterval(timer);
    onExceeded(place);
  }, tickMs);
  return () => clearInterval(timer);
}
