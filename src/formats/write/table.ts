// A table of any kind, before it is given a file format.
import { VARIABLE_FIELDS } from "../../model/fields.js";
import type { Varied } from "../../model/result.js";

export type Value = string | number | boolean | undefined;

export type ColumnType = "text" | "number" | "integer" | "boolean";

export interface Column {
  name: string;
  /** A text column may also be given numbers, as ids are. */
  type: ColumnType;
}

/** Rows travel in groups, since one promise for each would cost as much as writing it. */
export type Rows = AsyncIterable<Iterable<Value[]>>;

/** A column, and how to get its value from what a row stands for. */
export interface Field<Source> extends Column {
  value: (source: Source) => Value;
}

export function field<Source>(name: string, type: ColumnType, value: (source: Source) => Value): Field<Source> {
  return { name, type, value };
}

export function valuesOf<Source>(fields: Field<Source>[], source: Source): Value[] {
  return fields.map(({ value }) => value(source));
}

/** The title of a varied field is its path, such as agents.A.budget, but BigQuery refuses a dot in a column's name. */
export function withUnderscores<Titled extends Column>(columns: Titled[]): Titled[] {
  return columns.map((column) => ({ ...column, name: column.name.replaceAll(".", "_") }));
}

/** A column for each path that `--vary` was given. */
export function variedFields(paths: string[]): Field<{ varied?: Varied }>[] {
  return paths.map((path) => {
    const type = VARIABLE_FIELDS.get(path)?.type ?? "number";
    const columnType = type === "number" ? "number" : type === "flag" ? "boolean" : "text";
    return field(path, columnType, ({ varied }) => varied?.[path]);
  });
}
