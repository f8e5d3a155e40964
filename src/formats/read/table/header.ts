import { distance } from "fastest-levenshtein";
import { unreadable } from "../bytes.js";
import { AGENT_SCALARS, INSTANCE_SCALARS, quoted } from "../../../model/fields.js";
import { type Cell, columnLetters, textOf } from "./cell.js";

/** How far down a header is looked for. */
export const HEADER_ROWS = 100;

export interface Header {
  sheet?: string;
  titles: string[];
  /** Each known field's column, from 0. */
  columns: Map<string, number>;
  /** The columns w1, w2, … in the order of their positions. */
  positions: number[];
}

const TABLE_FIELDS = ["instance", "agent", "job", "workload", "positionFactor", "meta"];
const FIELDS = [...TABLE_FIELDS, ...INSTANCE_SCALARS.keys(), ...AGENT_SCALARS.keys()];

/** The instance format's own names for these columns, and what people call them. They yield to the proper title. */
const ALIASES = new Map([
  ["instanceid", "instance"],
  ["instancename", "instance"],
  ["id", "instance"],
  ["jobname", "job"],
  ["jobnames", "job"],
  ["jobid", "job"],
  ["name", "job"],
  ["positionfactors", "positionFactor"],
]);

/** "Slack cost (€)" and "slack_cost" are both "slackcost". */
function keyOf(cell: Cell): string {
  const withoutUnit = textOf(cell).replace(/[([](?!\d+[)\]])[^()[\]]*[)\]]$/, "");
  return withoutUnit
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
}

function fieldOf(key: string): string | undefined {
  const position = /^(?:w|workload)(\d{1,6})$/.exec(key)?.[1];
  return position === undefined ? FIELDS.find((field) => field.toLowerCase() === key) : `w${Number(position)}`;
}

function fieldsOf(cells: Cell[]): (string | undefined)[] {
  return cells.map((cell) => (typeof cell === "string" && cell.length < 200 ? fieldOf(keyOf(cell)) : undefined));
}

export function isHeader(cells: Cell[]): boolean {
  const fields = fieldsOf(cells);
  return fields.includes("agent") && (fields.includes("workload") || fields.includes("w1"));
}

/** How many different fields a row names. */
export function countFields(cells: Cell[]): number {
  return new Set(fieldsOf(cells).filter(Boolean)).size;
}

/** Says what the row that looks most like a header lacks. */
export function explainNoHeader(rows: Cell[][]): string {
  const counts = rows.map(countFields);
  const best = counts.indexOf(Math.max(...counts));
  if (!(counts[best] >= 2)) {
    return (
      `it is neither JSON nor a table with a header in its first ${HEADER_ROWS} rows. ` +
      'A table needs the columns "agent" and either "workload" or "w1", "w2", …'
    );
  }
  const lacking = fieldsOf(rows[best]).includes("agent") ? '"workload", nor "w1", "w2", …' : '"agent"';
  return `the header in row ${best + 1} has no column ${lacking}`;
}

/** Other columns are the user's own and are ignored, unless one looks like a misspelling of a field that is absent. */
export function readHeader(cells: Cell[], row: number, file: string | undefined, sheet: string | undefined): Header {
  const refuse = (cause: string): never => {
    throw unreadable(
      file,
      `in the header (${sheet === undefined ? "" : `sheet ${quoted(sheet)}, `}row ${row}), ${cause}`,
    );
  };
  const titles = cells.map(textOf);
  const keys = cells.map(keyOf);
  const columns = new Map<string, number>();
  for (const [column, field] of fieldsOf(cells).entries()) {
    if (field === undefined) continue;
    const other = columns.get(field);
    if (other !== undefined) refuse(`columns ${columnLetters(other)} and ${columnLetters(column)} are both "${field}"`);
    columns.set(field, column);
  }
  for (const [alias, field] of ALIASES) {
    if (keys.includes(alias) && !columns.has(field)) columns.set(field, keys.indexOf(alias));
  }
  const used = new Set(columns.values());
  // Beside no column for interleaving, "effort" is more likely a user's own figure for each job than our setting.
  const fields = columns.has("interleave") ? FIELDS : FIELDS.filter((field) => field !== "effort");
  for (const [column, key] of keys.entries()) {
    const meant = used.has(column) ? undefined : fields.find((field) => !columns.has(field) && resembles(key, field));
    if (meant) refuse(`column ${columnLetters(column)} is called ${quoted(titles[column])}. Did you mean "${meant}"?`);
  }
  if (!columns.has("interleave")) columns.delete("effort");

  const count = [...columns.keys()].filter((field) => /^w\d/.test(field)).length;
  const positions = Array.from(
    { length: count },
    (_, i) => columns.get(`w${i + 1}`) ?? refuse(`"w${i + 1}" is missing. Positions count from w1, without gaps`),
  );
  return { sheet, titles, columns, positions };
}

function resembles(key: string, field: string): boolean {
  const known = field.toLowerCase();
  const swapped = key.length === known.length && key.split("").sort().join() === known.split("").sort().join();
  return key[0] === known[0] && distance(key, known) <= (known.length > 6 || swapped ? 2 : 1);
}

/** Such as `Row 4, column E (w2)`. */
export function placeOf(header: Header, row: number, column?: number): string {
  const start = header.sheet === undefined ? `Row ${row}` : `Sheet ${quoted(header.sheet)}, row ${row}`;
  if (column === undefined) return start;
  const title = header.titles[column]?.replace(/\s+/g, " ").slice(0, 40);
  return `${start}, column ${columnLetters(column)}${title ? ` (${title})` : ""}`;
}
