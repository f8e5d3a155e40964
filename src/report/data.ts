// What a document hands to its script. Both Node and the browser compile this file.
import { asPublished, printable, remarksOf } from "../formats/write/wording.js";
import type { Counts } from "../model/batch.js";
import type { Result, ResultSummary, SolvedResult } from "../model/result.js";
import type { Comparison } from "./compare/data.js";
import type { FrontierReport } from "./frontier.js";
import type { Spread } from "./spread.js";
import type { SweepSummary } from "./sweep.js";

type OwnFields = Omit<SolvedResult, "index" | "status" | "meta" | "agents">;

/** A result without its jobs: one line of a table. It has all of the result's own fields. */
export interface ResultRow extends Pick<Result, "index" | "status">, Partial<OwnFields> {
  costB?: number;
  publishedCost?: number;
  /** A line for each fault. */
  remark?: string;
}

export function rowOf(result: Result | ResultSummary): ResultRow {
  const remark = remarksOf(result).map(printable).join("\n") || undefined;
  const { meta: _, ...own } = result;
  if (own.status === "solved") {
    const { agents, ...figures } = own;
    return { ...figures, costB: agents.B.cost, publishedCost: asPublished(agents.A.publishedCost) };
  }
  const inRemark = { message: undefined, error: undefined, errors: undefined };
  return { ...own, ...inRemark, remark };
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
  sweep?: SweepSummary;
  rows: ReportRow[];
  /** Sentences that say what the file leaves out. */
  omissions: string[];
  /** Input that is no result: how many places, and the causes of the first. */
  unreadable: { count: number; causes: string[] };
}

export type Report = BatchReport | FrontierReport | Comparison;
