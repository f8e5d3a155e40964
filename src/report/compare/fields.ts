// A comparison as data. JSON Lines has the tables' columns as its keys.
import { field, type Field, type Value } from "../../formats/write/table.js";
import { type Comparison, type Pair, PAIR_COUNTS, ratioOf, type SummaryRow } from "./data.js";

/** An infinite ratio is left out, since the formats have no way to write it. */
function finiteRatioOf(pair: Pair | undefined): number | undefined {
  const ratio = pair && ratioOf(pair);
  return ratio === Infinity ? undefined : ratio;
}

const SUMMARY_FIELDS: Field<SummaryRow>[] = [
  ...PAIR_COUNTS.map((name) => field<SummaryRow>(name, "integer", (row) => row[name])),
  field("meanRatio", "number", ({ ratio }) => ratio?.mean),
  field("medianRatio", "number", ({ ratio }) => ratio?.median),
  field("bestRatio", "number", ({ ratio }) => ratio?.least),
  field("worstRatio", "number", ({ ratio }) => ratio?.greatest),
  field("meanSecondsLeft", "number", ({ leftSeconds }) => leftSeconds?.mean),
  field("meanSecondsRight", "number", ({ rightSeconds }) => rightSeconds?.mean),
  field("medianSecondsLeft", "number", ({ leftSeconds }) => leftSeconds?.median),
  field("medianSecondsRight", "number", ({ rightSeconds }) => rightSeconds?.median),
  field("mostDifferentIndex", "integer", ({ mostDifferent }) => mostDifferent.at(0)?.index),
  field("mostDifferentId", "text", ({ mostDifferent }) => mostDifferent.at(0)?.id),
];

const PAIR_FIELDS: Field<Pair>[] = [
  field("statusLeft", "text", ({ left }) => left?.status ?? "missing"),
  field("statusRight", "text", ({ right }) => right?.status ?? "missing"),
  field("costLeft", "number", ({ left }) => left?.cost),
  field("costRight", "number", ({ right }) => right?.cost),
  field("ratio", "number", finiteRatioOf),
  field("secondsLeft", "number", ({ left }) => left?.solveSeconds),
  field("secondsRight", "number", ({ right }) => right?.solveSeconds),
  field("varied", "text", ({ varied }) => varied && JSON.stringify(varied)),
];

/** A field of the user's may have the name of one of our columns. */
function around<Row>(before: Field<Row>[], groups: Field<Row>[], after: Field<Row>[]): Field<Row>[] {
  const taken = new Set([...before, ...after].map(({ name }) => name));
  return [
    ...before,
    ...groups.map((own) => (taken.has(own.name) ? { ...own, name: `meta.${own.name}` } : own)),
    ...after,
  ];
}

export function summaryFields({ by, groups }: Comparison): Field<SummaryRow>[] {
  const own = by.map((name, at) => {
    const type = groups.some(({ values }) => typeof values[at] === "string") ? "text" : "number";
    return field<SummaryRow>(name, type, ({ values }) => values?.[at] ?? undefined);
  });
  return around([field("scope", "text", ({ values }) => (values ? "group" : "all"))], own, SUMMARY_FIELDS);
}

export function pairFields(by: string[]): Field<Pair>[] {
  const own = by.map((name, at) => field<Pair>(name, "text", ({ group }) => group[at] ?? undefined));
  return around(
    [field("index", "integer", ({ index }) => index), field("id", "text", ({ id }) => id)],
    own,
    PAIR_FIELDS,
  );
}

export function recordOf<Row>(fields: Field<Row>[], row: Row): Record<string, Value> {
  return Object.fromEntries(fields.map(({ name, value }) => [name, value(row)]));
}

export function pairRecord(fields: Field<Pair>[], pair: Pair): object {
  return { ...recordOf(fields, pair), varied: pair.varied };
}
