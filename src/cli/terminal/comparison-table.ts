import { formatCount, nameOf, printable } from "../../formats/write/wording.js";
import type { SummaryRow } from "../../report/compare/columns.js";
import {
  type Answer,
  type Comparison,
  formatGroupValue,
  formatRatio,
  formatMilliseconds,
} from "../../report/compare/data.js";
import { mostDifferentOf, type Pair, ratioOf } from "../../report/compare/data.js";
import type { Range } from "../../report/spread.js";
import { Grid, type GridColumn } from "./grid.js";
import { wrap } from "./text.js";

type Column = GridColumn<SummaryRow>;

const count = (title: string, value: (row: SummaryRow) => number, spare?: number): Column => ({
  title,
  value: (row) => formatCount(value(row)),
  spare,
});

const SOLVED: Column[] = [
  count("instances", (row) => row.instances),
  count("both", (row) => row.bothSolved),
  count("only left", (row) => row.onlyLeftSolved),
  count("only right", (row) => row.onlyRightSolved),
  { ...count("neither", (row) => row.neitherSolved, 1), valued: true },
];
const MISSING: Column[] = [
  count("missing left", (row) => row.missingLeft),
  count("missing right", (row) => row.missingRight),
];

const ratio = (title: string, figure: keyof Range, spare?: number): Column => ({
  title,
  value: (row) => row.ratio && formatRatio(row.ratio[figure]),
  spare,
});

const COSTS: Column[] = [
  ratio("mean", "mean"),
  ratio("median", "median"),
  ratio("best", "least", 1),
  ratio("worst", "greatest"),
  count("left cheaper", (row) => row.leftCheaper, 2),
  count("same", (row) => row.sameCost, 4),
  count("right cheaper", (row) => row.rightCheaper, 3),
];

const TIMES = (["median", "mean"] as const).flatMap((figure) =>
  (["left", "right"] as const).map((side): Column => {
    const value = ({ [`${side}Seconds` as const]: range }: SummaryRow): string | undefined =>
      range && formatMilliseconds(range[figure]);
    return { title: `${figure} ${side}`, value, optional: true };
  }),
);

export function comparisonTable(comparison: Comparison, room: number): string {
  const { left, right, by, groups, all } = comparison;
  const names = by.map((name, at): Column => ({
    title: printable(name),
    value: ({ values }) => (values ? formatGroupValue(values[at]) : at === 0 ? "all" : undefined),
    text: true,
    elastic: true,
  }));
  const section = (title: string, columns: Column[]): string => {
    const rows = [...groups, all];
    const grid = new Grid([...names, ...columns], room);
    return wrap(title, 0, room) + grid.fit(rows) + rows.map((row) => grid.line(row)).join("");
  };
  const different = mostDifferentOf(comparison);
  return [
    wrap(`Left: ${left}`, 0, room) + wrap(`Right: ${right}`, 0, room),
    section("Solved by", SOLVED),
    all.missingLeft + all.missingRight > 0 &&
      section("The other instances, which have a result in only one run", MISSING),
    all.bothSolved > 0 && section("Cost ratio, right / left, where both solved", COSTS),
    (all.leftSeconds ?? all.rightSeconds) && section("Milliseconds, where both solved", TIMES),
    different.length > 0 && `Most different\n${pairTable(by, room)(different)}`,
  ]
    .filter((text) => typeof text === "string")
    .join("\n");
}

const costOrStatus = (answer: Answer | undefined): string | number => answer?.cost ?? answer?.status ?? "missing";

/** Gives the lines of each group of pairs, with a header whenever the columns have moved. */
export function pairTable(by: string[], room: number): (pairs: Pair[]) => string {
  const grid = new Grid<Pair>(
    [
      ...by.map((name, at) => ({
        title: printable(name),
        value: ({ group }: Pair) => formatGroupValue(group[at]),
        text: true,
        elastic: true,
      })),
      { title: "#", value: ({ index }) => String(index) },
      { title: "instance", value: nameOf, text: true, elastic: true, spare: 1, valued: true },
      { title: "cost left", value: ({ left }) => costOrStatus(left) },
      { title: "cost right", value: ({ right }) => costOrStatus(right) },
      {
        title: "ratio",
        value(pair) {
          const value = ratioOf(pair);
          return value === undefined ? undefined : formatRatio(value);
        },
      },
    ],
    room,
  );
  return (pairs) => grid.fit(pairs) + pairs.map((pair) => grid.line(pair)).join("");
}
