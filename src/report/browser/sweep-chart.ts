import type { EChartsCoreOption } from "echarts/core";
import { formatCount } from "../../formats/write/wording.js";
import { formatTick, type Scale, scaleOver } from "../scale.js";
import type { MedianPoint, SweepPoint, VariedValue } from "../sweep.js";
import {
  AXIS_MARGIN,
  axisOf,
  box,
  COLOURS,
  dot,
  label,
  line,
  type Pixel,
  SERIES_COLOURS,
  seriesOf,
  type Shape,
} from "./chart.js";
import type { Figure } from "./dom.js";

export type PlacedPoint = SweepPoint & Partial<MedianPoint> & { value: VariedValue };

export interface SweepLine {
  name: string;
  points: PlacedPoint[];
}

export interface SweepAxis {
  path: string;
  /** Numbers in rising order, and others in the order in which they were given. */
  values: VariedValue[];
}

/** What --vary bound=inf gives. */
const NO_BOUND = 1e308;
/** Results without a schedule stand above the highest cost, in a row for each line. */
const unsolvedHeight = (row: number): number => 1.08 + 0.05 * row;
/** Up to so many values are the axis's ticks themselves. */
const MOST_NAMED_VALUES = 12;

export const formatValue = (value: VariedValue): string =>
  typeof value !== "number" ? String(value) : value === NO_BOUND ? "inf" : formatTick(value);

/** Other values, and numbers beside an infinite one, stand at even steps. */
export const isMeasured = ({ values }: SweepAxis): boolean =>
  values.every((value) => typeof value === "number" && value >= 0 && value < NO_BOUND);

function pointFacts(path: string, point: PlacedPoint): Figure[] {
  const { value, cost, status, order, solved, infeasible } = point;
  const isMedian = solved !== undefined;
  return [
    [path, formatValue(value)],
    ["Status", status],
    ["Solved", isMedian ? formatCount(solved) : undefined],
    ["Infeasible", isMedian ? formatCount(infeasible!) : undefined],
    ["Lower quartile", point.lowerQuartile],
    [isMedian ? "Median cost A" : "Cost A", cost],
    ["Upper quartile", point.upperQuartile],
    ["Order", order],
  ];
}

function cross([x, y]: Pixel, colour: string): Shape[] {
  const strokes = [4, -4].map((rise) => {
    const ends = [-1, 1].map((side): Pixel => [x + 4 * side, y - rise * side]);
    return line(ends, colour, 2);
  });
  // Lines do not answer to the pointer.
  return [box([x - 5, y - 5], [x + 5, y + 5], colour, 0), ...strokes];
}

export function costsIn(lines: SweepLine[]): number[] {
  return lines
    .flatMap(({ points }) =>
      points.flatMap(({ cost, lowerQuartile, upperQuartile }) => [cost, lowerQuartile, upperQuartile]),
    )
    .filter((cost) => cost !== undefined);
}

export function sweepOption(
  axis: SweepAxis,
  lines: SweepLine[],
  logValues: boolean,
  logCosts: boolean,
): EChartsCoreOption {
  const { path, values } = axis;
  const measured = isMeasured(axis);
  const ranks = new Map(values.map((value, at) => [value, at]));
  const across: Scale = measured
    ? scaleOver(values as number[], logValues)
    : { logarithmic: false, ticks: [...ranks.values()], place: (rank) => (rank + 0.5) / values.length };
  if (measured && values.length <= MOST_NAMED_VALUES) across.ticks = values as number[];
  const placeOf = (value: VariedValue): number => across.place(measured ? (value as number) : ranks.get(value)!);
  const allCosts = costsIn(lines);
  const costs = scaleOver(logCosts && allCosts.length > 0 ? allCosts : [0, ...allCosts], logCosts);
  const unsolvedLines = lines.filter(({ points }) => points.some(({ cost }) => cost === undefined));

  const series = lines.map((one, turn) => {
    const { name, points } = one;
    const colour = SERIES_COLOURS[turn];
    // Marks that would hide each other stand side by side.
    const aside = 7 * (turn - (lines.length - 1) / 2);
    return seriesOf({
      items: points,
      describe: (point) => ({ title: name, facts: pointFacts(path, point) }),
      draw(point, pixelOf, at) {
        const pixel = (value: VariedValue, height: number): Pixel => {
          const [x, y] = pixelOf(placeOf(value), height);
          return [measured ? x : x + aside, y];
        };
        const { value, cost, order, lowerQuartile, upperQuartile } = point;
        const shapes: Shape[] = [];
        if (lowerQuartile !== undefined) {
          const [x, low] = pixel(value, costs.place(lowerQuartile));
          const [, high] = pixel(value, upperQuartile === undefined ? 1 + AXIS_MARGIN : costs.place(upperQuartile));
          const middle = measured ? x + aside : x;
          shapes.push({ ...box([middle - 3, low], [middle + 3, high], colour, 0.25), silent: true } as Shape);
        }
        if (cost === undefined)
          return [...shapes, ...cross(pixel(value, unsolvedHeight(unsolvedLines.indexOf(one))), colour)];
        const here = pixel(value, costs.place(cost));
        const next = points.at(at + 1);
        if (next?.cost !== undefined) {
          const dashes = measured && next.order === order ? undefined : [4, 4];
          shapes.push(line([here, pixel(next.value, costs.place(next.cost))], colour, dashes ? 1.5 : 2, dashes));
        }
        return [...shapes, dot(here, points.length > 200 ? 1.5 : 4, order === "BA" ? COLOURS.paper : colour, colour)];
      },
    });
  });
  const caption = seriesOf({
    items: unsolvedLines.slice(0, 1),
    describe: () => ({ title: "", facts: [] }),
    draw({ points }, pixelOf) {
      const [x, y] = pixelOf(-AXIS_MARGIN, unsolvedHeight((unsolvedLines.length - 1) / 2));
      return [label(points[0].solved === undefined ? "No schedule" : "No median", [x - 4, y], "right")];
    },
  });
  return {
    grid: { left: 80, right: 24, top: 12, bottom: 48 },
    xAxis: axisOf(across, path, 28, measured ? formatTick : (rank) => formatValue(values[rank])),
    yAxis: {
      ...axisOf(costs, "Cost A", 60),
      max: unsolvedLines.length > 0 ? unsolvedHeight(unsolvedLines.length) : 1 + AXIS_MARGIN,
    },
    series: [...series, caption],
  };
}
