import { formatCount } from "../../formats/write/wording.js";
import { STATUSES } from "../../model/choices.js";
import type { Counts } from "../../model/batch.js";
import { clearProgressLine } from "./tell.js";

const TICK_MS = 100;
const BAR_WIDTH = 24;
/** The rate is that of the last few seconds, so that it follows workers coming and going. */
const RATE_TICKS = 50;

export interface Position {
  done: number;
  total: number | undefined;
}

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export function formatCounts(counts: Counts): string {
  const present = STATUSES.filter((status) => counts[status] > 0);
  return present.map((status) => `${formatCount(counts[status])} ${status}`).join(", ") || "no results";
}

function caption({ done, total }: Position, perSecond: number): string {
  const parts = [total === undefined ? formatCount(done) : `${formatCount(done)}/${formatCount(total)}`];
  if (perSecond > 0) parts.push(`${perSecond < 10 ? perSecond.toFixed(1) : formatCount(perSecond)}/s`);
  if (perSecond > 0 && total !== undefined) parts.push(`${formatDuration(Math.max(0, total - done) / perSecond)} left`);
  return parts.join("  ");
}

function bar({ done, total }: Position): string {
  if (!total) return "";
  return `${"█".repeat(Math.min(1, done / total) * BAR_WIDTH).padEnd(BAR_WIDTH, "░")} `;
}

/**
 * Draws a bar on standard error while the work runs, if that is a terminal. Results are printed above it meanwhile,
 * which rules out cli-progress: it ends by moving the cursor back to where it began.
 */
export async function withProgress<T>(verb: string, position: () => Position, work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const samples: { at: number; done: number }[] = [];
  const timer = setInterval(() => {
    const now = position();
    samples.push({ at: performance.now(), done: now.done });
    // Slow instances finish less often than the window is long, so it keeps the last change in view.
    while (samples.length > RATE_TICKS && samples[1].done < now.done) samples.shift();
    const perSecond = (1000 * (now.done - samples[0].done)) / (performance.now() - samples[0].at);
    const line = `${verb} ${bar(now)}${caption(now, perSecond)}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }, TICK_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    clearProgressLine();
  }
}
