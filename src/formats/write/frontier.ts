import type { Varied } from "../../model/result.js";
import type { Frontier, FrontierPoint } from "../../solver/frontier.js";
import { csvRow } from "./csv-cell.js";
import { describeError } from "./wording.js";

export type FrontierResult = { index: number; varied?: Varied } & Frontier;

/** One instance's curve. The first of a batch brings the header. */
export function frontierCsv(result: FrontierResult, allVaried: string[]): string {
  const varied = allVaried.filter((path) => path !== "method" && path !== "clock");
  const titles = ["status", "method", "clock", "bound", "cost", "costB", "order", "switch", "errorCode", "message"];
  const header = result.index === 0 ? csvRow(["index", "id", ...varied, ...titles]) : "";
  const start = [result.index, result.id, ...varied.map((path) => result.varied?.[path]), result.status];
  if (result.status === "invalid") {
    const { error, varied: { method, clock } = {} } = result;
    return header + csvRow([...start, method, clock, "", "", "", "", "", error.code, describeError(error)]);
  }
  const row = ({ bound, cost, costB, order, switch: switches }: FrontierPoint): string =>
    csvRow([...start, result.method, result.clock, bound, cost, costB, order, String(switches === true), "", ""]);
  return header + result.points.map(row).join("");
}
