import { formatCount, nameOf, printable } from "../../formats/write/wording.js";
import {
  type Comparison,
  formatGroupValue,
  formatRatio,
  formatMilliseconds,
  type GroupValue,
} from "../compare/data.js";
import { mostDifferentOf, type Pair, ratioOf } from "../compare/data.js";
import type { Range } from "../spread.js";
import { COLOURS, legend } from "./chart.js";
import { colourKey } from "./colour-key.js";
import { type NamedFigures, ratioChart, SHARES, solvedChart, timeChart } from "./comparison-charts.js";
import { card, type Child, element, figures, hint, list, notice } from "./dom.js";
import { type Column, sortableTable } from "./table.js";

type Row = NamedFigures & { values?: GroupValue[] };

const MOST_DRAWN_GROUPS = 60;

function formatted<Item>(
  title: string,
  format: (value: number) => string,
  value: (item: Item) => number | undefined,
): Column<Item> {
  const cell = (item: Item): string | undefined => (value(item) === undefined ? undefined : format(value(item)!));
  return { title, value, cell };
}

const count = (title: string, value: (row: Row) => number): Column<Row> => formatted(title, formatCount, value);
const ratio = (title: string, figure: keyof Range): Column<Row> =>
  formatted(title, formatRatio, (row) => row.ratio?.[figure]);

const COSTS = [
  ratio("Mean", "mean"),
  ratio("Median", "median"),
  ratio("Best", "least"),
  ratio("Worst", "greatest"),
  count("Left cheaper", (row) => row.leftCheaper),
  count("Same", (row) => row.sameCost),
  count("Right cheaper", (row) => row.rightCheaper),
];
const SOLVED = [
  count("Instances", (row) => row.instances),
  ...SHARES.slice(0, -1).map(({ title, countOf }) => count(title, countOf)),
];
const MISSING = [count("Missing left", (row) => row.missingLeft), count("Missing right", (row) => row.missingRight)];
const TIMES = [
  formatted<Row>("Median left", formatMilliseconds, (row) => row.leftSeconds?.median),
  formatted<Row>("Median right", formatMilliseconds, (row) => row.rightSeconds?.median),
  formatted<Row>("Mean left", formatMilliseconds, (row) => row.leftSeconds?.mean),
  formatted<Row>("Mean right", formatMilliseconds, (row) => row.rightSeconds?.mean),
];

function groupColumns<Item>(by: string[], valuesOf: (item: Item) => GroupValue[] | undefined): Column<Item>[] {
  return by.map((name, at) => ({
    title: printable(name),
    kind: "text",
    value: (item) => valuesOf(item)?.[at] ?? undefined,
    cell(item) {
      const values = valuesOf(item);
      return values ? formatGroupValue(values[at]) : "All";
    },
  }));
}

function differentView(comparison: Comparison): Child {
  const pairs = mostDifferentOf(comparison);
  if (pairs.length === 0) return undefined;
  const columns: Column<Pair>[] = [
    ...groupColumns<Pair>(comparison.by, ({ group }) => group),
    formatted("#", String, ({ index }) => index),
    { title: "Instance", value: nameOf, kind: "text" },
    { title: "Cost left", value: ({ left }) => left?.cost },
    { title: "Cost right", value: ({ right }) => right?.cost },
    formatted("Ratio", formatRatio, ratioOf),
  ];
  return card("The instances that differ most", sortableTable("Most different", columns, pairs).element);
}

const boxKey = (): Child[] => [
  legend([
    ["point-ba", "Median"],
    ["switch", "Mean"],
  ]),
  hint(
    "Over the instances that both runs solve. A box covers the middle half, and its line runs from the least to the greatest.",
  ),
];

export function comparisonView(comparison: Comparison): Child[] {
  const { left, right, by, groups, all, cautions } = comparison;
  const named = groups.map((group): Row => ({ ...group, name: group.values.map(formatGroupValue).join(", ") }));
  const overall: Row = { ...all, name: "All" };
  const drawn = [...named.slice(0, MOST_DRAWN_GROUPS), overall];
  const section = (title: string, columns: Column<Row>[], ...children: Child[]): HTMLElement =>
    card(
      by.length > 0 ? `${title}, by ${printable(by.join(", "))}` : title,
      ...children,
      named.length > MOST_DRAWN_GROUPS &&
        hint(`The chart has the first ${MOST_DRAWN_GROUPS} of ${formatCount(named.length)} groups.`),
      sortableTable(title, [...groupColumns<Row>(by, ({ values }) => values), ...columns], [...named, overall]).element,
    );
  const hasMissing = all.missingLeft + all.missingRight > 0;
  const sides = (): HTMLElement =>
    colourKey([
      { title: `Left: ${printable(left)}`, colour: COLOURS.A },
      { title: `Right: ${printable(right)}`, colour: COLOURS.B },
    ]);
  const summary = figures([
    ["Instances", formatCount(all.instances)],
    ["Both solve", formatCount(all.bothSolved)],
    ["Only left solves", formatCount(all.onlyLeftSolved)],
    ["Only right solves", formatCount(all.onlyRightSolved)],
    ["Mean ratio", all.ratio && formatRatio(all.ratio.mean)],
    ["Median ratio", all.ratio && formatRatio(all.ratio.median)],
    ["Worst ratio", all.ratio && formatRatio(all.ratio.greatest)],
  ]);
  const meaning = hint(
    "A ratio is A's cost in the right run over its cost in the left. Above 1, the left run is cheaper.",
  );
  return [
    cautions.length > 0 && notice("Before you read the figures", list(cautions.map(printable))),
    element("section", { class: "card", "aria-label": "Summary" }, summary, sides(), meaning),
    all.ratio && section("Cost ratio", COSTS, ratioChart(drawn), ...boxKey()),
    section(
      "Instances solved",
      hasMissing ? [...SOLVED, ...MISSING] : SOLVED,
      solvedChart(drawn),
      colourKey(hasMissing ? SHARES : SHARES.slice(0, -1)),
    ),
    (all.leftSeconds ?? all.rightSeconds) &&
      section("Solve time in milliseconds", TIMES, timeChart(drawn), sides(), ...boxKey()),
    differentView(comparison),
  ];
}
