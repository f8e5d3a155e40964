// What goes to standard error: messages, and the progress bar that shares their line.
import { formatCount, printable } from "../../formats/write/wording.js";
import type { Counts } from "../../model/batch.js";
import { STATUSES } from "../../model/choices.js";

/** Makes room where a progress bar may be drawn. The bar comes back at its next tick. */
export function clearProgressLine(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}

/** A message for the person at the terminal. It goes to standard error, since standard output is for results. */
export function tell(message: string): void {
  clearProgressLine();
  process.stderr.write(`slackq: ${printable(message)}\n`);
}

const TICK_MS = 100;
const BAR_WIDTH = 24;
/** The rate is that of the last few seconds, so that it follows workers coming and going. */
const RATE_TICKS = 50;

export interface Progress {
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

function caption({ done, total }: Progress, perSecond: number): string {
  const parts = [total === undefined ? formatCount(done) : `${formatCount(done)}/${formatCount(total)}`];
  if (perSecond > 0) parts.push(`${perSecond < 10 ? perSecond.toFixed(1) : formatCount(perSecond)}/s`);
  if (perSecond > 0 && total !== undefined) parts.push(`${formatDuration(Math.max(0, total - done) / perSecond)} left`);
  return parts.join("  ");
}

function bar({ done, total }: Progress): string {
  if (!total) return "";
  return `${"█".repeat(Math.min(1, done / total) * BAR_WIDTH).padEnd(BAR_WIDTH, "░")} `;
}

/**
 * Draws a bar on standard error while the work runs, if that is a terminal. Results are printed above it meanwhile,
 * which rules out cli-progress: it ends by moving the cursor back to where it began.
 */
export async function withProgress<T>(verb: string, progress: () => Progress, work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const samples: { at: number; done: number }[] = [];
  const timer = setInterval(() => {
    const now = progress();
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
