// What a document hands to its script. Both Node and the browser compile this file.
import { formatPattern, gapOf, savingOf } from "../formats/write/interleaving.js";
import { printable, remarksOf } from "../formats/write/wording.js";
import type { Counts } from "../model/batch.js";
import type { Result, ResultSummary } from "../model/result.js";
import type { Comparison } from "./compare/data.js";
import type { FrontierReport } from "./frontier.js";
import type { Spread } from "./spread.js";
import type { Sweep } from "./sweep.js";

/** A result without its jobs: one line of a table. */
export interface ResultRow extends Pick<Result, "index" | "id" | "varied" | "status" | "solveSeconds"> {
  method?: string;
  clock?: string;
  order?: string;
  cost?: number;
  costB?: number;
  makespan?: number;
  minBound?: number;
  /** A line for each fault. */
  remark?: string;
  pattern?: string;
  lowerBound?: number;
  /** In per cent. */
  gap?: number;
  saving?: number;
}

export function rowOf(result: Result | ResultSummary): ResultRow {
  const { index, id, varied, status, solveSeconds } = result;
  const remark = remarksOf(result).map(printable).join("\n") || undefined;
  const row = { index, id, varied, status, solveSeconds, remark };
  if (!("method" in result)) return row;
  const { method, clock, minBound } = result;
  if (result.status !== "solved") return { ...row, method, clock, minBound };
  const { order, cost, makespan, lowerBound } = result;
  const figures = { costB: result.agents.B.cost, gap: gapOf(result), saving: savingOf(result) };
  const pattern = result.pattern && formatPattern(result.pattern);
  return { ...row, method, clock, minBound, order, cost, makespan, lowerBound, pattern, ...figures };
}

export const DATA_ELEMENT_ID = "data";

export interface ReportRow extends ResultRow {
  /** The whole result as gzipped JSON in base64. It is unpacked only when its charts are opened. */
  packed?: string;
}

export interface BatchReport {
  kind: "batch";
  title: string;
  counts: Counts;
  /** At most one of the two. */
  spread?: Spread;
  sweep?: Sweep;
  rows: ReportRow[];
  /** Sentences that say what the file leaves out. */
  omissions: string[];
  /** Input that is no result: how many places, and the causes of the first. */
  unreadable: { count: number; causes: string[] };
}

export type Report = BatchReport | FrontierReport | Comparison;
