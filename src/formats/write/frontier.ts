import type { Varied } from "../../model/result.js";
import type { Frontier, FrontierPoint } from "../../solver/frontier.js";
import { type Field, field, type Value, valuesOf, variedFields } from "./table.js";
import { describeError } from "./wording.js";

export type FrontierResult = { index: number; varied?: Varied } & Frontier;

/** A curve at one of its points. An invalid instance has one row, without a point. */
type Row = FrontierResult & { point?: FrontierPoint };

export function frontierFields(varied: string[]): Field<Row>[] {
  const setting = (name: "method" | "clock"): Field<Row> =>
    field(name, "text", (row) => (row.status === "invalid" ? row.varied?.[name] : row[name]));
  return [
    field("index", "integer", ({ index }) => index),
    field("id", "text", ({ id }) => id),
    ...variedFields(varied.filter((path) => path !== "method" && path !== "clock")),
    field("status", "text", ({ status }) => status),
    setting("method"),
    setting("clock"),
    field("bound", "number", ({ point }) => point?.bound),
    field("cost", "number", ({ point }) => point?.cost),
    field("costB", "number", ({ point }) => point?.costB),
    field("order", "text", ({ point }) => point?.order),
    field("switch", "boolean", ({ point }) => point && point.switch === true),
    field("errorCode", "text", (row) => (row.status === "invalid" ? row.error.code : undefined)),
    field("message", "text", (row) => (row.status === "invalid" ? describeError(row.error) : undefined)),
    field("pattern", "text", ({ point }) => point?.pattern),
    field("lowerBound", "number", ({ point }) => point?.lowerBound),
    field("blocksCost", "number", ({ point }) => point?.blocksCost),
  ];
}

export async function* frontierRows(
  curves: AsyncIterable<FrontierResult>,
  fields: Field<Row>[],
): AsyncIterable<Value[][]> {
  for await (const curve of curves) {
    const points = curve.status === "invalid" ? [undefined] : curve.points;
    yield points.map((point) => valuesOf(fields, { ...curve, point }));
  }
}
