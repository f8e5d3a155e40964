// What a document hands to its script. Both Node and the browser compile this file.
import type { Counts } from "../model/batch.js";
import type { Result, SolvedResult } from "../model/result.js";
import type { Comparison } from "./compare/data.js";
import type { Row } from "./row.js";
import type { Spread } from "./spread.js";
import type { Sweep } from "./sweep.js";

export const DATA_ELEMENT_ID = "data";

export interface ReportRow extends Row {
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

export interface CurvePoint {
  bound: number;
  cost: number;
  costB: number;
  order: string;
  switch?: true;
  pattern?: string;
  optimality?: SolvedResult["optimality"];
  lowerBound?: number;
  blocksCost?: number;
}

export interface Curve {
  name: string;
  method: string;
  clock: string;
  points: CurvePoint[];
}

export interface FrontierReport {
  kind: "frontier";
  title: string;
  curves: Curve[];
  /** Why some instances have no curve. */
  faults: string[];
  omissions: string[];
}

export type Report = BatchReport | FrontierReport | Comparison;

export function jobCountOf(result: Result): number {
  return result.status === "solved" ? result.agents.A.jobs.length + result.agents.B.jobs.length : 0;
}
