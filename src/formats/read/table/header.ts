import { AGENT_SCALARS, INSTANCE_SCALARS } from "../../../model/fields.js";
import { quoted, type Rule } from "../../../model/rules.js";
import { unreadable } from "../bytes.js";
import { type Cell, columnLetters, isSpreadsheetError, textOf } from "./cell.js";
import { columnFlag, FIELDS, fieldsOf, keyOf, type NamedColumns, resembles } from "./titles.js";

/** A value that an instance or an agent has once. */
export interface Setting {
  field: string;
  rule: Rule;
  /** -1 if the table lacks it. */
  column: number;
  ofAgent: boolean;
}

export interface TableOptions {
  file?: string;
  columns?: NamedColumns;
  /** The rows are JSON records, which have fields where a sheet has columns. */
  isRecords?: boolean;
}

export interface Header extends TableOptions {
  sheet?: string;
  titles: string[];
  /** Each field's column, from 0, or -1. */
  at: Record<"instance" | "agent" | "job" | "workload" | "positionFactor" | "position", number>;
  /** The columns w1, w2, … in the order of their positions. */
  positions: number[];
  /** Those that the table has, or needs. */
  settings: Setting[];
  /** The user's own columns. `position` is among them, since only a long table has a use for it. */
  own: number[];
}

export const META: Rule = {
  expected: "JSON or text",
  words: [],
  accepts: (value) => !isSpreadsheetError(String(value)),
  optional: true,
};
const SETTINGS = [["meta", META] as const, ...INSTANCE_SCALARS, ...AGENT_SCALARS];

/** The instance format's own names for these columns, and what people call them. They yield to the proper title. */
const ALIASES: [field: string, key: RegExp][] = [
  ...["instanceid", "instancename", "id", "instances"].map((key) => alias("instance", key)),
  ...["jobname", "jobnames", "jobid", "name", "jobs"].map((key) => alias("job", key)),
  alias("positionFactor", "positionfactors"),
  alias("positionFactor", "pos(ition(al|s)?)?(fa[ck]tor|multiplier|weight|coeff?(icient)?)s?"),
  alias("positionFactor", "factors?(of|per|by|for)pos(ition)?"),
  alias("position", "pos(ition)?"),
];

function alias(field: string, key: string): [string, RegExp] {
  return [field, new RegExp(`^${key}$`)];
}

/** No common word is a slip away from these titles, and the instance would be another without them. */
const UNMISTAKABLE = ["instance", "positionFactor", "minLastShare"];

export function readHeader(cells: Cell[], row: number, sheet: string | undefined, options: TableOptions): Header {
  const { file, columns: named = {}, isRecords } = options;
  const refuse = (cause: string): never => {
    const place = `${sheet === undefined ? "" : `sheet ${quoted(sheet)}, `}row ${row}`;
    throw unreadable(file, `${isRecords ? "taking the records as a table" : `in the header (${place})`}, ${cause}`);
  };
  const titles = cells.map(textOf);
  const keys = cells.map(keyOf);
  const fields = fieldsOf(cells, named);
  const columns = new Map<string, number>();
  for (const [column, field] of fields.entries()) {
    if (field === undefined) continue;
    const other = columns.get(field);
    if (other !== undefined) refuse(`columns ${columnLetters(other)} and ${columnLetters(column)} are both "${field}"`);
    columns.set(field, column);
  }
  for (const [field, title] of Object.entries(named)) {
    if (title !== "" && !columns.has(field))
      refuse(`no column is called ${quoted(title)}, which is to hold "${field}"`);
  }
  const isOpen = (field: string): boolean => !columns.has(field) && !(field in named);
  for (const [field, pattern] of ALIASES) {
    const column = keys.findIndex((key, at) => fields[at] === undefined && pattern.test(key));
    const hasUse = columns.has("workload") || !field.startsWith("position");
    if (column >= 0 && isOpen(field) && hasUse) columns.set((fields[column] = field), column);
  }
  // Beside no column for interleaving, "effort" is more likely a user's own figure for each job than our setting.
  if (!columns.has("interleave") && !named.effort) columns.delete("effort");

  const settings = SETTINGS.map(([field, rule]) => ({
    field,
    rule,
    column: columns.get(field) ?? -1,
    ofAgent: AGENT_SCALARS.has(field),
  })).filter(({ rule, column }) => column >= 0 || !rule.optional);
  const missed = [...UNMISTAKABLE, ...settings.map(({ field }) => field)].filter(isOpen);
  for (const [column, key] of keys.entries()) {
    const meant = fields[column] === undefined && missed.find((field) => resembles(key, field));
    if (meant) refuse(`column ${columnLetters(column)} ${misspelt(titles[column], meant)}`);
  }

  const first = columns.has("w0") ? 0 : 1;
  const positions = Array.from(
    { length: [...columns.keys()].filter((field) => !FIELDS.includes(field) && field !== "position").length },
    (_, i) =>
      columns.get(`w${first + i}`) ??
      refuse(`"w${first + i}" is missing. Positions count from w${first}, without gaps`),
  );
  const [instance, agent, job, workload, positionFactor, position] = (
    ["instance", "agent", "job", "workload", "positionFactor", "position"] as const
  ).map((field) => columns.get(field) ?? -1);
  const used = new Set(columns.values());
  const own = [...titles.keys()].filter((column) => !used.has(column) || column === position);
  const at = { instance, agent, job, workload, positionFactor, position };
  return { file, columns: named, isRecords, sheet, titles, at, positions, settings, own };
}

/** Continues "column M …". */
export function misspelt(title: string, field: string): string {
  const wayOut = `Rename it, or if it is a column of your own, use ${columnFlag(field, "")}`;
  return `is called ${quoted(title)}. Did you mean "${field}"? ${wayOut}`;
}

/** Such as `column E (w2)`. */
export function columnOf(header: Header, column: number): string {
  const title = header.titles[column]?.replace(/\s+/g, " ").slice(0, 40);
  return header.isRecords ? `field ${quoted(title)}` : `column ${columnLetters(column)}${title ? ` (${title})` : ""}`;
}

/** Such as `row 4`. */
export function rowOf(header: Header, row: number): string {
  return `${header.isRecords ? "record" : "row"} ${row}`;
}

/** Such as `Row 4, column E (w2)`. */
export function placeOf(header: Header, row: number, column = -1): string {
  const { sheet, isRecords } = header;
  const start = sheet === undefined ? `${isRecords ? "Record" : "Row"} ${row}` : `Sheet ${quoted(sheet)}, row ${row}`;
  return column < 0 ? start : `${start}, ${columnOf(header, column)}`;
}
