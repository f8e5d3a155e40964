// Results as JSON Lines and plain CSV, one at a time and in strings.
import type { Status } from "../../model/choices.js";
import { SlackqError } from "../../model/errors.js";
import type { Result, SolvedResult } from "../../model/result.js";
import { runningOrder, summaryOf } from "../../model/result-views.js";
import { type ColumnChoice, resultColumns } from "./columns.js";
import { csvRow } from "./csv.js";
import { CsvBytes } from "./result-bytes.js";

/** How results are written. It is plain data, which is sent to threads and stored with a batch. */
export interface Layout extends ColumnChoice {
  format: "jsonl" | "csv" | "parquet" | "xlsx";
  /** In JSON Lines: each agent's `sequence` in place of its `jobs`. */
  summary?: boolean;
  /** In CSV: the language tag of the spreadsheet that is to open it. */
  locale?: string;
  /** For a `TextWriter`, which counts every result: write only those with one of these statuses. */
  statuses?: Status[];
}

/** Whether each result's text stands by itself, so that this file renders it. Otherwise `encodeTable` does. */
export function isPlainText({ format, locale }: Layout): boolean {
  return format === "jsonl" || (format === "csv" && locale === undefined);
}

export function requireJobsOrSummary({ jobs, summary }: Pick<Layout, "jobs" | "summary">): void {
  if (jobs && summary) throw new SlackqError("usage", "A summary leaves out the jobs, so ask for jobs or summary");
}

const SLICE_JOBS = 1000;
const EXPECTED_CSV_BYTES = 8192;

export function renderHeader(layout: Layout): string {
  return layout.format === "csv" ? csvRow(resultColumns(layout).map(({ name }) => name)) : "";
}

/** One result, with its last line end. For 10 + 10 jobs JSON.stringify takes 37 µs, and a template by hand 49. */
export function renderResult(result: Result, layout: Layout): string {
  if (layout.format !== "jsonl") return [...renderPieces(result, layout)].join("");
  return `${JSON.stringify(layout.summary ? summaryOf(result) : result)}\n`;
}

/** The text of `renderResult` in slices, between which a server can attend to other requests. */
export function* renderPieces(result: Result, layout: Layout): Generator<string, void> {
  if (layout.format === "csv") return yield* csvPieces(result, layout);
  const long = result.status === "solved" && result.agents.A.jobs.length + result.agents.B.jobs.length > SLICE_JOBS;
  yield* long && !layout.summary ? jsonPieces(result) : [renderResult(result, layout)];
}

function* csvPieces(result: Result, layout: Layout): Generator<string> {
  const csv = new CsvBytes(EXPECTED_CSV_BYTES, layout);
  if (!layout.jobs || result.status !== "solved") {
    csv.add(result);
    return yield csv.takeText();
  }
  const jobs = [...runningOrder(result)];
  for (let from = 0; from < jobs.length; from += SLICE_JOBS) {
    csv.addJobs(result, jobs.slice(from, from + SLICE_JOBS));
    yield csv.takeText();
  }
}

/** Relies on `agents` and `jobs` being the last keys of their objects, as they are in the result's schema. */
function* jsonPieces({ agents, ...head }: SolvedResult): Generator<string> {
  for (const name of ["A", "B"] as const) {
    const { jobs, ...totals } = agents[name];
    const opening = name === "A" ? `${JSON.stringify(head).slice(0, -1)},"agents":{` : "]},";
    yield `${opening}"${name}":${JSON.stringify(totals).slice(0, -1)},"jobs":[`;
    for (let from = 0; from < jobs.length; from += SLICE_JOBS) {
      yield (from > 0 ? "," : "") + JSON.stringify(jobs.slice(from, from + SLICE_JOBS)).slice(1, -1);
    }
  }
  yield "]}}}\n";
}
