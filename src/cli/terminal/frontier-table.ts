import type { FrontierResult } from "../../formats/write/frontier.js";
import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { describeError, formatThreshold, nameOf } from "../../formats/write/wording.js";
import { faultsOf } from "../../model/faults.js";
import type { FrontierPoint } from "../../solver/frontier.js";
import { Grid, type GridColumn } from "./grid.js";
import { INTERLEAVING_HINT } from "./schedule.js";
import { wrap } from "./text.js";

/** A point, with the last of the bounds after it that give the same figures. */
type Stretch = FrontierPoint & { upTo?: number };

const COLUMNS: GridColumn<Stretch>[] = [
  { title: "bound", value: ({ bound }) => formatThreshold(bound) },
  { title: "same up to", value: ({ upTo }) => upTo, optional: true },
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

/** A curve is often flat for most of its points, which would bury the row where it falls. */
function stretchesOf(points: FrontierPoint[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (const point of points) {
    const last = stretches.at(-1);
    const isFlat = last?.cost === point.cost && last.costB === point.costB && last.lowerBound === point.lowerBound;
    if (isFlat && last.order === point.order && last.blocksCost === point.blocksCost) last.upTo = point.bound;
    else stretches.push({ ...point });
  }
  return stretches;
}

export function frontierTable(result: FrontierResult, columns: number): string {
  if (result.status === "invalid") {
    const faults = faultsOf(result).map((fault) => wrap(describeError(fault), 2, columns));
    return wrap(`${nameOf(result)}: invalid`, 0, columns) + faults.join("");
  }
  const { method, clock, minBound, maxBound, points } = result;
  const range = `No schedule meets a bound below ${formatThreshold(minBound)}, and none above ${formatThreshold(maxBound)} helps A.`;
  const stretches = stretchesOf(points);
  const grid = new Grid(COLUMNS, columns);
  return [
    wrap(`${nameOf(result)}: A's least cost against B's bound (${method} method, ${clock} clock)`, 0, columns),
    wrap(range, 2, columns),
    clock === "machine" && !result.blocks ? `${wrap(INTERLEAVING_HINT, 2, columns)}\n` : "\n",
    grid.fit(stretches),
    ...stretches.map((stretch) => grid.line(stretch)),
  ].join("");
}
