import type { Notation } from "../notation.js";
import { isBad, type Row } from "../row.js";

/** The figures of some jobs' workloads. */
export class Figures {
  sum = 0;
  count = 0;
  min = Infinity;
  max = 0;
  squares = 0;

  get mean(): number {
    return this.sum / this.count;
  }

  /** Of a sample, as spreadsheets and statistics programs give it by default. */
  get variance(): number {
    return (this.squares - this.sum * this.mean) / (this.count - 1);
  }

  add(workload: number): void {
    this.squares += workload * workload;
    this.sum += workload;
    this.count++;
    this.min = Math.min(this.min, workload);
    this.max = Math.max(this.max, workload);
  }
}

/** A row's workload, or its first. NaN if it has none that is clear. */
export function workloadOf({ workload }: Row, notation: Notation): number {
  const value = Array.isArray(workload) ? workload[0] : workload;
  return value === undefined || isBad(value) ? NaN : (notation.settle(value) ?? NaN);
}

export function isClose(workload: number, figure: number): boolean {
  return Math.abs(workload - figure) <= 1e-9 * figure;
}

/** A summary may be shown with fewer digits than it has. */
export function roundsTo(figure: number, shown: number): boolean {
  const decimals = String(shown).split(".")[1]?.length ?? 0;
  return isClose(shown, figure) || Math.abs(shown - figure) <= Math.min(0.5 * 10 ** -decimals, 0.02 * figure);
}
