import type { FrontierPoint } from "../solver/frontier.js";
import { csvRow } from "./csv-cell.js";
import type { FrontierResult } from "./frontier-entry.js";
import { Grid, type GridColumn } from "./grid.js";
import { describeError, nameOf } from "./terminal-schedule.js";
import { DEFAULT_COLUMNS, formatThreshold, wrap } from "./terminal-text.js";

export interface FrontierLayout {
  format: "table" | "jsonl" | "csv";
  varied: string[];
  columns?: number;
}

const POINT_COLUMNS: GridColumn<FrontierPoint>[] = [
  { title: "bound", value: ({ bound }) => formatThreshold(bound) },
  { title: "cost A", value: ({ cost }) => cost },
  { title: "cost B", value: ({ costB }) => costB },
  { title: "order", value: (point) => (point.switch ? `${point.order} ← switches here` : point.order), text: true },
];

/** One instance's curve. The first of a batch brings the header. */
export function renderFrontier(result: FrontierResult, layout: FrontierLayout): string {
  if (layout.format === "jsonl") return `${JSON.stringify(result)}\n`;
  if (layout.format === "csv") return asCsv(result, layout.varied);
  return (result.index > 0 ? "\n" : "") + asTable(result, layout.columns || DEFAULT_COLUMNS);
}

function asCsv(result: FrontierResult, allVaried: string[]): string {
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

function asTable(result: FrontierResult, columns: number): string {
  if (result.status === "invalid") {
    return wrap(`${nameOf(result)}: invalid`, 0, columns) + wrap(describeError(result.error), 2, columns);
  }
  const { method, clock, minBound, maxBound, points } = result;
  const range = `No schedule meets a bound below ${formatThreshold(minBound)}, and none above ${formatThreshold(maxBound)} helps A.`;
  const grid = new Grid(POINT_COLUMNS, columns);
  return [
    wrap(`${nameOf(result)}: A's least cost against B's bound (${method} method, ${clock} clock)`, 0, columns),
    `${wrap(range, 2, columns)}\n`,
    grid.fit(points),
    ...points.map((point) => grid.line(point)),
  ].join("");
}
