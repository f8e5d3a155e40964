// The columns of the tables that people read. The terminal and the browser both draw them.
import { formatNumber, printable } from "../formats/write/wording.js";
import { VARIABLE_FIELDS } from "../model/fields.js";
import type { Result } from "../model/result.js";

export interface ShownColumn<Row> {
  title: string;
  /** The title is the user's own, so its case must not change. */
  isVerbatim?: boolean;
  /** What the column shows, and is sorted by. */
  value(this: void, row: Row): string | number | undefined;
  /** How a number is written, if not by `formatNumber`. */
  format?: (value: number) => string;
  /** Numbers unless given. In a browser, prose also takes the room of the empty cells before it. */
  kind?: "text" | "prose";
  /** Left out until a row has a value for it. */
  optional?: boolean;
  /** A user's text, which a narrow terminal may shorten. */
  canShorten?: boolean;
  /** A narrow terminal leaves out the columns that have this, the highest first. */
  dropRank?: number;
  /** Despite its `dropRank`, it stays if shortening other columns makes room for it. */
  shortenFirst?: boolean;
}

export function cellText<Row>({ value, format = formatNumber }: ShownColumn<Row>, row: Row): string | undefined {
  const shown = value(row);
  return typeof shown === "number" ? format(shown) : shown;
}

/** The columns that say which instance a row is about. Their values are the user's own, and are never rounded. */
export function identityColumns<Row extends Partial<Pick<Result, "index" | "id" | "varied">>>(
  paths: string[],
  titleOf = (path: string): string => path.replace(/^agents\./, ""),
): ShownColumn<Row>[] {
  const variedColumn = (path: string): ShownColumn<Row> => ({
    title: printable(titleOf(path)),
    isVerbatim: true,
    kind: (VARIABLE_FIELDS.get(path)?.type ?? "number") === "number" ? undefined : "text",
    format: String,
    value({ varied = {} }) {
      const value = Object.hasOwn(varied, path) ? varied[path] : undefined;
      return typeof value === "boolean" ? String(value) : value;
    },
  });
  return [
    { title: "#", value: ({ index }) => index, format: String },
    { title: "Id", value: ({ id }) => id, format: String, kind: "text", canShorten: true, optional: true },
    ...paths.map(variedColumn),
  ];
}
