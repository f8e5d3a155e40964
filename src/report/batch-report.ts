import { unreadable } from "../formats/read/bytes.js";
import type { ReadResult } from "../formats/read/result-table/claimed.js";
import { counted, describeError, nameOf } from "../formats/write/wording.js";
import { hasJobs, isSummary } from "../model/result-views.js";
import { type Result, resultSchema, type ResultSummary, solvedSummarySchema } from "../model/result.js";
import type { BatchReport } from "./data.js";
import { DEFAULT_LIMITS, type ReportLimits, Selection } from "./selection.js";
import { spreadOf } from "./spread.js";
import { SweepBuilder } from "./sweep.js";

export interface ReportOptions extends ReportLimits {
  /** Named in errors. */
  file: string;
  title: string;
  /** Only the result with this index. */
  index?: number;
}

const MOST_CAUSES = 100;

/** The schema lets any number pass, but no chart could place a negative time. */
function impossibleIn(result: Result | ResultSummary): string | undefined {
  if (result.status === "solved" && result.cost < 0) return "cost: it is negative";
  if (!hasJobs(result)) return undefined;
  for (const [name, { jobs }] of Object.entries(result.agents)) {
    if (jobs.length === 0 && (name === "A" || result.bound !== undefined)) return `agents.${name}.jobs: it is empty`;
    const at = jobs.findIndex(
      (job) => Math.min(job.resource, job.start, job.processingTime, job.completion, job.dueDate) < 0,
    );
    if (at >= 0) return `agents.${name}.jobs.${at}: a time or resource is negative`;
  }
  return undefined;
}

/** What users are likely to pass by mistake, and what to do then. */
function mistakeIn(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if ("points" in value) return "a frontier, not a result. Draw it with: slackq frontier FILE -o curve.html";
  if ("status" in value || !("kappa" in value)) return undefined;
  return "an instance, not a result. Solve it first: slackq solve FILE | slackq report - -o report.html";
}

/** The result, or why there is none. */
function resultOf(read: ReadResult): Result | ResultSummary | string {
  if ("error" in read) return describeError({ ...read.error, file: undefined });
  const place = read.line === undefined ? "a value" : `line ${read.line}`;
  const mistake = mistakeIn(read.value);
  if (mistake) return `${place} is ${mistake}`;
  const { data, error } = (isSummary(read.value) ? solvedSummarySchema : resultSchema).safeParse(read.value);
  if (error) {
    const [{ path, message }] = error.issues;
    return `${place} is not a result (${[path.join("."), message].filter(Boolean).join(": ")})`;
  }
  const fault = impossibleIn(data);
  return fault ? `${place} is not a result (${fault})` : data;
}

/** Beyond what the report holds, it keeps one or two numbers for each result. */
class ReportBuilder {
  readonly #selection: Selection;
  readonly #costs: number[] = [];
  readonly #sweep = new SweepBuilder();

  constructor(limits: ReportLimits) {
    this.#selection = new Selection(limits);
  }

  add(result: Result | ResultSummary): void {
    this.#selection.add(result);
    this.#sweep.add(result);
    if (result.status === "solved") this.#costs.push(result.cost);
  }

  finish(title: string, faults: BatchReport["unreadable"] = { count: 0, causes: [] }): BatchReport {
    const { rows, omissions } = this.#selection.finish();
    const sweep = this.#sweep.finish();
    return {
      kind: "batch",
      title: rows.length === 1 ? nameOf(rows[0]) : title,
      counts: this.#selection.counts,
      spread: this.#costs.length > 0 && !sweep ? spreadOf(this.#costs) : undefined,
      sweep,
      rows,
      omissions,
      unreadable: faults,
    };
  }
}

/** The report of results as they come from the solver. */
export async function reportOfResults(groups: AsyncIterable<Iterable<Result>>): Promise<BatchReport> {
  const builder = new ReportBuilder(DEFAULT_LIMITS);
  for await (const results of groups) for (const result of results) builder.add(result);
  return builder.finish("Results");
}

/** The report of a file, which is read once. */
export async function batchReportOf(input: AsyncIterable<ReadResult>, options: ReportOptions): Promise<BatchReport> {
  const { file, index, title } = options;
  const builder = new ReportBuilder(options);
  const faults: BatchReport["unreadable"] = { count: 0, causes: [] };
  let results = 0;
  for await (const read of input) {
    const result = resultOf(read);
    if (typeof result === "string") {
      if (++faults.count <= MOST_CAUSES) faults.causes.push(result);
      // No need to read a million instances to learn that they are not results.
      if (results === 0 && "value" in read && mistakeIn(read.value)) throw unreadable(file, result);
      continue;
    }
    results++;
    if (index === undefined || result.index === index) builder.add(result);
  }
  if (results === 0) throw unreadable(file, ["it holds no results", ...faults.causes.slice(0, 1)].join(": "));
  const report = builder.finish(title, faults);
  if (report.rows.length > 0) return report;
  throw unreadable(file, `of its ${counted(results, "result")}, none has the index ${index}`);
}
