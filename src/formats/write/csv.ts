// Results as plain CSV, which is the hot case among the tables.
import type { Result } from "../../model/result.js";
import { runningOrder } from "../../model/result-views.js";
import { type Field, INSTANCE_FIELDS, JOB_FIELDS, leadingFields, resultColumns, trailingFields } from "./columns.js";
import { csvCell, csvRow } from "./csv-cell.js";
import type { Layout } from "./render.js";

const NO_JOB = ",".repeat(JOB_FIELDS.length - 1);

export function csvHeader({ jobs, varied, timing }: Layout): string {
  return csvRow(resultColumns(jobs, varied, timing).map(({ name }) => name));
}

export function* csvPieces(result: Result, { jobs, varied, timing }: Layout, sliceJobs: number): Generator<string> {
  const cells = (fields: Field<Result>[]): string => fields.map(({ value }) => csvCell(value(result))).join(",");
  const [before, after] = [cells(leadingFields(varied)), cells(trailingFields(jobs, varied, timing))];
  if (!jobs || result.status !== "solved")
    return yield `${before},${jobs ? NO_JOB : cells(INSTANCE_FIELDS)},${after}\n`;
  const { A, B } = result.agents;
  const endings = { A: `${A.slack},${A.cost},${after}\n`, B: `${B.slack},${B.cost},${after}\n` };
  let text = "";
  let rows = 0;
  for (const { agent, position, job } of runningOrder(result)) {
    text +=
      `${before},${agent},${position + 1},${job.job},${csvCell(job.name)},${job.resource},${job.start},` +
      `${job.processingTime},${job.completion},${job.dueDate},${job.earliness},${job.tardiness},${endings[agent]}`;
    if (++rows % sliceJobs !== 0) continue;
    yield text;
    text = "";
  }
  if (text !== "") yield text;
}
