import { gzipSync } from "node:zlib";
import { counted, formatCount } from "../formats/write/wording.js";
import { noCounts } from "../model/batch.js";
import { STATUSES } from "../model/choices.js";
import { hasJobs } from "../model/result-views.js";
import type { Result, ResultSummary, SolvedResult, SolvedSummary } from "../model/result.js";
import { type ReportRow, type ResultRow, rowOf } from "./data.js";

export interface ReportLimits {
  /** Table rows of each status. */
  rows: number;
  /** Jobs in the schedules that are kept in input order. Each end of the cost range gets a quarter as many again. */
  chartJobs: number;
}

export const DEFAULT_LIMITS: ReportLimits = { rows: 5000, chartJobs: 40_000 };

const EXTREME_ROWS = 100;

interface Kept {
  /** Counted here, since indexes repeat where files were joined. */
  place: number;
  row: ResultRow;
  jobs: number;
  schedule?: SolvedResult;
}

function keep(place: number, result: Result | ResultSummary): Kept {
  const schedule = hasJobs(result) ? result : undefined;
  const jobs = schedule ? schedule.agents.A.jobs.length + schedule.agents.B.jobs.length : 0;
  return { place, row: rowOf(result), jobs, schedule };
}

/** The solved results at one end of the cost range, the most extreme first, and the earlier first on a tie. */
class Extremes {
  readonly kept: Kept[] = [];
  readonly #sign: 1 | -1;
  readonly #chartJobs: number;

  constructor(sign: 1 | -1, chartJobs: number) {
    this.#sign = sign;
    this.#chartJobs = chartJobs;
  }

  offer(place: number, result: SolvedResult | SolvedSummary): void {
    const beats = ({ row }: Kept): boolean => this.#sign * result.cost > this.#sign * row.cost!;
    if (this.kept.length === EXTREME_ROWS && !beats(this.kept[EXTREME_ROWS - 1])) return;
    const rank = this.kept.findIndex(beats);
    const entry = keep(place, result);
    this.kept.splice(rank < 0 ? this.kept.length : rank, 0, entry);
    this.kept.splice(EXTREME_ROWS);
    // The most extreme keeps its schedule whatever its size, so a report of one instance always has its charts.
    let jobs = this.kept[0].jobs;
    for (const other of this.kept.slice(1)) if ((jobs += other.jobs) > this.#chartJobs) other.schedule = undefined;
  }
}

const withCharts = (kept: Kept[]): number => kept.filter(({ schedule }) => schedule).length;

/** Chooses, as results stream past, those that a report holds. Each status has its own limit, so none crowds out errors. */
export class Selection {
  readonly counts = noCounts();
  readonly #limits: ReportLimits;
  readonly #first: Kept[] = [];
  readonly #cheapest: Extremes;
  readonly #costliest: Extremes;
  #places = 0;
  #jobs = 0;
  #summaries = 0;

  constructor(limits: ReportLimits) {
    this.#limits = limits;
    this.#cheapest = new Extremes(-1, limits.chartJobs / 4);
    this.#costliest = new Extremes(1, limits.chartJobs / 4);
  }

  add(result: Result | ResultSummary): void {
    const place = this.#places++;
    if (++this.counts[result.status] <= this.#limits.rows) {
      const entry = keep(place, result);
      if ((this.#jobs += entry.jobs) > this.#limits.chartJobs) entry.schedule = undefined;
      this.#first.push(entry);
    }
    if (result.status !== "solved") return;
    if (!hasJobs(result)) this.#summaries++;
    for (const extremes of [this.#cheapest, this.#costliest]) extremes.offer(place, result);
  }

  finish(): { rows: ReportRow[]; omissions: string[] } {
    const byPlace = new Map<number, Kept>();
    for (const entry of [...this.#first, ...this.#cheapest.kept, ...this.#costliest.kept]) {
      if (!byPlace.get(entry.place)?.schedule) byPlace.set(entry.place, entry);
    }
    const kept = [...byPlace.values()].sort((one, other) => one.place - other.place);
    const rows = kept.map(({ row, schedule }) => ({
      ...row,
      packed: schedule && gzipSync(JSON.stringify(schedule), { level: 3 }).toString("base64"),
    }));
    return { rows, omissions: this.#omissions(kept) };
  }

  #omissions(kept: Kept[]): string[] {
    const first = `the first ${formatCount(this.#limits.rows)}`;
    const omissions = STATUSES.flatMap((status) => {
      const missing = this.counts[status] - kept.filter(({ row }) => row.status === status).length;
      if (missing === 0) return [];
      const held =
        status === "solved" ? `${first}, the ${EXTREME_ROWS} cheapest and the ${EXTREME_ROWS} dearest` : first;
      const all = counted(this.counts[status], `${status} result`);
      return [`The table leaves out ${formatCount(missing)} of ${all}. It holds ${held}.`];
    });
    if (this.#summaries > 0) {
      omissions.push(`There are no charts for ${counted(this.#summaries, "result")} written with --summary.`);
    }
    if (withCharts(kept) === this.counts.solved - this.#summaries) return omissions;
    const [early, cheap, dear] = [this.#first, this.#cheapest.kept, this.#costliest.kept].map(withCharts);
    const start = early > 0 ? `the first ${formatCount(early)}, ` : "";
    return [
      ...omissions,
      `Charts are included for ${formatCount(withCharts(kept))} of ${counted(this.counts.solved, "solved result")}: ` +
        `${start}the ${cheap} cheapest and the ${dear} dearest.`,
    ];
  }
}
