// A comparison's tables for people, in the terminal and in a report alike.
import { formatCount, formatNumber, nameOf, printable } from "../../formats/write/wording.js";
import type { ShownColumn } from "../columns.js";
import type { Range } from "../spread.js";
import {
  type GroupValue,
  type Pair,
  type PairCount,
  ratioOf,
  type RunResult,
  SAME_COST,
  type SummaryRow,
} from "./data.js";

type Columns = ShownColumn<SummaryRow>[];

/** Four decimals, unless they would hide a difference or the ratio's size. */
export function formatRatio(ratio: number): string {
  if (ratio === Infinity) return "∞";
  const short = ratio.toFixed(4);
  if (short === "1.0000") return Math.abs(ratio - 1) > SAME_COST ? String(Number(ratio.toFixed(10))) : short;
  return ratio >= 0.01 && ratio < 1000 ? short : formatNumber(ratio);
}

/** Most solves take under a thousandth of a second. */
export const formatMilliseconds = (seconds: number): string => formatNumber(Number((1000 * seconds).toPrecision(3)));

export const formatGroupValue = (value: GroupValue): string => String(value ?? "(none)");

function count(title: string, name: PairCount, dropRank?: number): Columns[0] {
  return { title, value: (row) => row[name], format: formatCount, dropRank };
}

function ratio(title: string, figure: keyof Range, dropRank?: number): Columns[0] {
  return { title, value: (row) => row.ratio?.[figure], format: formatRatio, dropRank };
}

export const SOLVED_COLUMNS: Columns = [
  count("Instances", "instances"),
  count("Both", "bothSolved"),
  count("Only left", "onlyLeftSolved"),
  count("Only right", "onlyRightSolved"),
  { ...count("Neither", "neitherSolved", 1), shortenFirst: true },
];

export const MISSING_COLUMNS: Columns = [count("Missing left", "missingLeft"), count("Missing right", "missingRight")];

export const RATIO_COLUMNS: Columns = [
  ratio("Mean", "mean"),
  ratio("Median", "median"),
  ratio("Best", "least", 1),
  ratio("Worst", "greatest"),
  count("Left cheaper", "leftCheaper", 2),
  count("Same", "sameCost", 4),
  count("Right cheaper", "rightCheaper", 3),
];

export const TIME_COLUMNS: Columns = [
  { title: "Median left", value: (row: SummaryRow) => row.leftSeconds?.median },
  { title: "Median right", value: (row: SummaryRow) => row.rightSeconds?.median },
  { title: "Mean left", value: (row: SummaryRow) => row.leftSeconds?.mean },
  { title: "Mean right", value: (row: SummaryRow) => row.rightSeconds?.mean },
].map((column) => ({ ...column, format: formatMilliseconds, optional: true }));

/** A column for each field of --by. */
export function groupColumns<Row>(by: string[], valueOf: (row: Row, at: number) => GroupValue): ShownColumn<Row>[] {
  return by.map((name, at) => ({
    title: printable(name),
    isVerbatim: true,
    value: (row) => valueOf(row, at) ?? formatGroupValue(null),
    format: String,
    kind: "text",
    canShorten: true,
  }));
}

const costOrStatus = (side: RunResult | undefined): string | number => side?.cost ?? side?.status ?? "missing";

export function pairColumns(by: string[]): ShownColumn<Pair>[] {
  return [
    ...groupColumns<Pair>(by, ({ group }, at) => group[at]),
    { title: "#", value: ({ index }) => index, format: String },
    { title: "Instance", value: nameOf, kind: "text", canShorten: true, dropRank: 1, shortenFirst: true },
    { title: "Cost left", value: ({ left }) => costOrStatus(left) },
    { title: "Cost right", value: ({ right }) => costOrStatus(right) },
    { title: "Ratio", value: ratioOf, format: formatRatio },
  ];
}
