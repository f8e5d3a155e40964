import { median, secondsOf } from "../queue/bench.js";
import type { Row } from "../row.js";

const RUNS = 3;

export const NEEDS_SCIPY: Row = {
  work: "solve a file",
  beside: "a Python script",
  measured: "needs python3 with SciPy",
  target: "",
  met: undefined,
};

/** `check` follows each run, and is not timed. */
export async function medianSeconds(work: () => Promise<unknown>, check: () => Promise<unknown>): Promise<number> {
  const runs: number[] = [];
  while (runs.length < RUNS) {
    runs.push(await secondsOf(work));
    await check();
  }
  return median(runs);
}

export const seconds = (value: number): string => `${value.toFixed(2)} s`;

/** Also prints the row, since a group takes minutes. */
export function ratioRow(
  work: string,
  beside: string,
  ratio: number,
  unit: string,
  target: { least: number } | { most: number },
): Row {
  const measured = `${ratio.toFixed(2)}${unit}`;
  console.log(`  ${work}: ${measured}`);
  return "least" in target
    ? { work, beside, measured, target: `at least ${target.least}×`, met: ratio >= target.least }
    : { work, beside, measured, target: `at most ${target.most}×`, met: ratio <= target.most };
}
