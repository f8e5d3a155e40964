import type { FrontierResult } from "../../formats/write/frontier.js";
import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { describeError, formatThreshold, nameOf } from "../../formats/write/wording.js";
import { faultsOf } from "../../model/faults.js";
import type { FrontierPoint } from "../../solver/frontier.js";
import { Grid, type GridColumn } from "./grid.js";
import { INTERLEAVING_HINT } from "./schedule.js";
import { wrap } from "./text.js";

const POINT_COLUMNS: GridColumn<FrontierPoint>[] = [
  { title: "bound", value: ({ bound }) => formatThreshold(bound) },
  { title: "cost A", value: ({ cost }) => cost },
  { title: "gap %", value: gapOf, optional: true },
  { title: "blocks", value: ({ blocksCost }) => blocksCost, optional: true },
  { title: "saving %", value: savingOf, optional: true },
  { title: "cost B", value: ({ costB }) => costB },
  { title: "order", value: (point) => (point.switch ? `${point.order} ← switches here` : point.order), text: true },
  {
    title: "pattern",
    value: ({ pattern }) => pattern && formatPattern(pattern),
    text: true,
    elastic: true,
    optional: true,
  },
];

export function frontierTable(result: FrontierResult, columns: number): string {
  if (result.status === "invalid") {
    const faults = faultsOf(result).map((fault) => wrap(describeError(fault), 2, columns));
    return wrap(`${nameOf(result)}: invalid`, 0, columns) + faults.join("");
  }
  const { method, clock, minBound, maxBound, points } = result;
  const range = `No schedule meets a bound below ${formatThreshold(minBound)}, and none above ${formatThreshold(maxBound)} helps A.`;
  const grid = new Grid(POINT_COLUMNS, columns);
  return [
    wrap(`${nameOf(result)}: A's least cost against B's bound (${method} method, ${clock} clock)`, 0, columns),
    wrap(range, 2, columns),
    clock === "machine" && !result.blocks ? `${wrap(INTERLEAVING_HINT, 2, columns)}\n` : "\n",
    grid.fit(points),
    ...points.map((point) => grid.line(point)),
  ].join("");
}
