import type { EChartsCoreOption } from "echarts/core";
import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { printable } from "../../formats/write/wording.js";
import type { Curve, CurvePoint } from "../data.js";
import { type Scale, scaleOver } from "../scale.js";
import { shownBound } from "../shown-bound.js";
import { axisOf, COLOURS, diamond, dot, label, line, SERIES_COLOURS } from "./chart.js";
import { type Pixel, seriesOf, type Shape } from "./chart.js";
import type { Figure } from "./dom.js";
import type { Column } from "./table.js";

/** Beyond its last point a curve stays flat, and the axis runs on a little to show that. */
export const TAIL_END = 1.06;

export type NamedPoint = CurvePoint & { name: string; boundText: string };

export const namedPoints = ({ name, points }: Curve): NamedPoint[] =>
  points.map((point, at) => ({ ...point, name, boundText: shownBound(points, at) }));

export const POINT_COLUMNS: Column<NamedPoint>[] = [
  { title: "Instance", value: ({ name }) => name, kind: "text" },
  { title: "Bound", value: ({ bound }) => bound, cell: ({ boundText }) => boundText },
  { title: "Cost A", value: ({ cost }) => cost },
  { title: "Lower bound", value: ({ lowerBound }) => lowerBound, optional: true },
  { title: "Gap %", value: gapOf, optional: true },
  { title: "Saving %", value: savingOf, optional: true },
  { title: "Cost B", value: ({ costB }) => costB },
  { title: "Order", value: (point) => (point.switch ? `${point.order}, switches here` : point.order), kind: "text" },
  { title: "Pattern", value: ({ pattern }) => pattern && formatPattern(pattern), kind: "text", optional: true },
];

export function curveSeries(curve: Curve, colour: string, scales: [Scale, Scale], alone: boolean): object {
  const [bounds, costs] = scales;
  const points = namedPoints(curve);
  return seriesOf({
    items: points,
    describe: (point) => ({
      title: printable(curve.name),
      facts: [
        ["Bound", point.boundText],
        ...POINT_COLUMNS.slice(2).map((column): Figure => [column.title, column.value(point)]),
      ],
    }),
    draw(point, pixelOf, at) {
      const pixel = ({ bound, cost }: CurvePoint): Pixel => pixelOf(bounds.place(bound), costs.place(cost));
      const here = pixel(point);
      const next = points.at(at + 1);
      const there: Pixel = next ? pixel(next) : [pixelOf(TAIL_END, 0)[0], here[1]];
      // The cost can jump at a switch. A slanted line would promise costs that no bound gives.
      const onward = next?.switch
        ? line([here, [there[0], here[1]], there], colour, 1.5, [4, 4])
        : line([here, there], colour, 2);
      if (!point.switch)
        return [onward, dot(here, points.length > 200 ? 1 : 3, point.order === "AB" ? colour : COLOURS.paper, colour)];
      const shapes: Shape[] = [onward, diamond(here, 8, colour, COLOURS.paper)];
      const text = `${point.order[0]} first from ${point.boundText}`;
      const [offset, align] = bounds.place(point.bound) > 0.5 ? ([-12, "right"] as const) : ([12, "left"] as const);
      return alone ? [...shapes, label(text, [here[0] + offset, here[1] - 12], align, COLOURS.ink)] : shapes;
    },
  });
}

export function frontierOption(curves: Curve[], logBounds: boolean, logCosts: boolean): EChartsCoreOption {
  const points = curves.flatMap((curve) => curve.points);
  const bounds = scaleOver(
    points.map(({ bound }) => bound),
    logBounds,
    10,
  );
  const costs = scaleOver([...(logCosts ? [] : [0]), ...points.map(({ cost }) => cost)], logCosts);
  return {
    grid: { left: 80, right: 32, top: 24, bottom: 48 },
    xAxis: { ...axisOf(bounds, "Bound on B's cost"), max: TAIL_END },
    yAxis: axisOf(costs, "Cost A", 60),
    series: curves.map((curve, at) => curveSeries(curve, SERIES_COLOURS[at], [bounds, costs], curves.length === 1)),
  };
}
