import { formatCount, printable } from "../../formats/write/wording.js";
import type { ShownColumn } from "../columns.js";
import {
  formatGroupValue,
  formatRatio,
  groupColumns,
  MISSING_COLUMNS,
  pairColumns,
  RATIO_COLUMNS,
  SOLVED_COLUMNS,
  TIME_COLUMNS,
} from "../compare/columns.js";
import { type Comparison, mostDifferentOf, type SummaryRow } from "../compare/data.js";
import { colourKey, COLOURS, legend } from "./chart.js";
import { type NamedRow, ratioChart, SHARES, solvedChart, timeChart } from "./comparison-charts.js";
import { card, type Content, element, figures, hint, list, notice } from "./dom.js";
import { sortableTable } from "./table.js";

const MOST_DRAWN_GROUPS = 60;

function differentView(comparison: Comparison): Content {
  const pairs = mostDifferentOf(comparison);
  if (pairs.length === 0) return undefined;
  const columns = pairColumns(comparison.by);
  return card("The instances that differ most", sortableTable("Most different", columns, pairs).element);
}

const boxKey = (): Content[] => [
  legend([
    ["point-ba", "Median"],
    ["switch", "Mean"],
  ]),
  hint(
    "Over the instances that both runs solve. A box covers the middle half, and its line runs from the least to the greatest.",
  ),
];

export function comparisonView(comparison: Comparison): Content[] {
  const { left, right, by, groups, all, cautions } = comparison;
  const named = groups.map((group): NamedRow => ({ ...group, name: group.values.map(formatGroupValue).join(", ") }));
  const overall: NamedRow = { ...all, name: "All" };
  const drawn = [...named.slice(0, MOST_DRAWN_GROUPS), overall];
  const names = groupColumns<SummaryRow>(by, ({ values }, at) => (values ? values[at] : "All"));
  const section = (title: string, columns: ShownColumn<SummaryRow>[], ...children: Content[]): HTMLElement =>
    card(
      by.length > 0 ? `${title}, by ${printable(by.join(", "))}` : title,
      ...children,
      named.length > MOST_DRAWN_GROUPS &&
        hint(`The chart has the first ${MOST_DRAWN_GROUPS} of ${formatCount(named.length)} groups.`),
      sortableTable(title, [...names, ...columns], [...named, overall]).element,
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
    all.ratio && section("Cost ratio", RATIO_COLUMNS, ratioChart(drawn), ...boxKey()),
    section(
      "Instances solved",
      hasMissing ? [...SOLVED_COLUMNS, ...MISSING_COLUMNS] : SOLVED_COLUMNS,
      solvedChart(drawn),
      colourKey(hasMissing ? SHARES : SHARES.slice(0, -1)),
    ),
    (all.leftSeconds ?? all.rightSeconds) &&
      section("Solve time in milliseconds", TIME_COLUMNS, timeChart(drawn), sides(), ...boxKey()),
    differentView(comparison),
  ];
}
