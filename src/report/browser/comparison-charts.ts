// The charts of a comparison. Each has a row for each group, so that long names and many groups fit a phone too.
import { formatCount, printable } from "../../formats/write/wording.js";
import { formatMilliseconds, formatRatio, TIME_COLUMNS } from "../compare/columns.js";
import type { SummaryRow } from "../compare/data.js";
import { extentOf, type Scale, scaleOver } from "../scale.js";
import type { Range } from "../spread.js";
import {
  AXIS_MARGIN,
  axisOf,
  box,
  Chart,
  COLOURS,
  diamond,
  dot,
  label,
  line,
  type Pixel,
  seriesOf,
  type Shape,
} from "./chart.js";
import type { Figure } from "./dom.js";
import { factsOf } from "./table.js";

export type NamedRow = SummaryRow & { name: string };

interface RowChart {
  description: string;
  axis: string;
  scale: Scale;
  format?: (tick: number) => string;
  /** `pixelAt` gives a value's place on the row's middle line, or `down` pixels below that. */
  draw(row: SummaryRow, pixelAt: (value: number, down?: number) => Pixel): Shape[];
  facts(row: SummaryRow): Figure[];
}

const ROW_PIXELS = 30;
const LETTER_PIXELS = 7;

function shortened(text: string, most: number): string {
  const letters = Array.from(text);
  const half = Math.floor((most - 1) / 2);
  return letters.length <= most ? text : `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
}

function rowChart(rows: NamedRow[], drawing: RowChart): HTMLElement {
  const { description, axis, scale, format } = drawing;
  const chart = new Chart();
  chart.fit(`${description} The table below it has the figures.`, ({ width }) => {
    const names = rows.map(({ name }) => shortened(printable(name), Math.floor((0.3 * width) / LETTER_PIXELS)));
    const series = seriesOf({
      items: rows,
      describe: (row) => ({ title: printable(row.name), facts: drawing.facts(row) }),
      draw(row, pixelOf, at) {
        const [left, y] = pixelOf(-AXIS_MARGIN, at + 0.5);
        const shapes = drawing.draw(row, (value, down = 0) => [pixelOf(scale.place(value), 0)[0], y + down]);
        return [label(names[at], [left - 6, y], "right", COLOURS.ink), ...shapes];
      },
    });
    const left = 12 + LETTER_PIXELS * Math.max(...names.map(({ length }) => length));
    const option = {
      grid: { left, right: 20, top: 4, bottom: 48 },
      xAxis: axisOf(scale, axis, 28, format),
      yAxis: { type: "value", min: 0, max: rows.length, inverse: true, show: false },
      series,
    };
    return { height: ROW_PIXELS * rows.length + 52, option };
  });
  return chart.element;
}

export const SHARES = [
  { title: "Both", colour: "var(--green)", countOf: (row: SummaryRow) => row.bothSolved },
  { title: "Only left", colour: COLOURS.A, countOf: (row: SummaryRow) => row.onlyLeftSolved },
  { title: "Only right", colour: COLOURS.B, countOf: (row: SummaryRow) => row.onlyRightSolved },
  { title: "Neither", colour: "var(--edge)", countOf: (row: SummaryRow) => row.neitherSolved },
  {
    title: "A result is missing",
    colour: "var(--purple)",
    countOf: (row: SummaryRow) => row.missingLeft + row.missingRight,
  },
];

export function solvedChart(rows: NamedRow[]): HTMLElement {
  return rowChart(rows, {
    description: "The share of instances that each run solves.",
    axis: "Share of the instances",
    scale: scaleOver([0, 100], false, 5),
    format: (tick) => `${tick}%`,
    facts: (row) => SHARES.map(({ title, countOf }) => [title, formatCount(countOf(row))]),
    draw(row, pixelAt) {
      let end = 0;
      return SHARES.filter(({ countOf }) => countOf(row) > 0).map(({ colour, countOf }) =>
        box(pixelAt(end, -9), pixelAt((end += (100 * countOf(row)) / row.instances), 9), colour),
      );
    },
  });
}

/** A line from the least to the greatest, a box over the middle half, a dot at the median and a diamond at the mean. */
function boxPlot(
  range: Range,
  pixelAt: (value: number, down?: number) => Pixel,
  colour: string,
  size: number,
): Shape[] {
  return [
    line([pixelAt(range.least), pixelAt(range.greatest)], colour, 1.5),
    ...[range.least, range.greatest].map((end) => line([pixelAt(end, -size / 2), pixelAt(end, size / 2)], colour, 1.5)),
    box(pixelAt(range.lowerQuartile, -size), pixelAt(range.upperQuartile, size), colour),
    diamond(pixelAt(range.mean), 5, COLOURS.ink, COLOURS.paper),
    dot(pixelAt(range.median), 3, COLOURS.paper, COLOURS.ink),
  ];
}

function scaleOfRanges(ranges: (Range | undefined)[], ...marks: number[]): Scale {
  const values = [...marks, ...ranges.flatMap((range) => (range ? (Object.values(range) as number[]) : []))];
  const { leastPositive, greatest } = extentOf(values);
  const scale = scaleOver(values, greatest > 3 * leastPositive);
  return { ...scale, ticks: [...new Set([...marks, ...scale.ticks])].sort((a, b) => a - b) };
}

export function ratioChart(rows: NamedRow[]): HTMLElement {
  return rowChart(rows, {
    description: "The spread of the cost ratio.",
    axis: "Right cost / left cost",
    scale: scaleOfRanges(
      rows.map(({ ratio }) => ratio),
      1,
    ),
    facts: ({ ratio }) => [
      ["Best", ratio && formatRatio(ratio.least)],
      ["Median", ratio && formatRatio(ratio.median)],
      ["Mean", ratio && formatRatio(ratio.mean)],
      ["Worst", ratio && formatRatio(ratio.greatest)],
    ],
    draw: ({ ratio }, pixelAt) => [
      line([pixelAt(1, -ROW_PIXELS / 2), pixelAt(1, ROW_PIXELS / 2)], COLOURS.faint, 1, [3, 3]),
      ...(ratio ? boxPlot(ratio, pixelAt, "var(--green)", 8) : []),
    ],
  });
}

export function timeChart(rows: NamedRow[]): HTMLElement {
  return rowChart(rows, {
    description: "The spread of each run's solve times.",
    axis: "Milliseconds",
    format: formatMilliseconds,
    scale: scaleOfRanges(rows.flatMap((row) => [row.leftSeconds, row.rightSeconds])),
    facts: (row) => factsOf(TIME_COLUMNS.slice(0, 2), row),
    draw(row, pixelAt) {
      const plot = (range: Range | undefined, colour: string, shift: number): Shape[] =>
        range ? boxPlot(range, (value, down = 0) => pixelAt(value, down + shift), colour, 5) : [];
      return [...plot(row.leftSeconds, COLOURS.A, -6), ...plot(row.rightSeconds, COLOURS.B, 6)];
    },
  });
}
