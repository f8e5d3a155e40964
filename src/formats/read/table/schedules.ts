import { type Bytes, unreadable } from "../bytes.js";
import { withoutFormulaGuard } from "../../write/csv-cell.js";
import { quoted } from "../../../model/fields.js";
import type { ReadResult } from "../results.js";
import { type CsvRow, openCsv } from "./csv.js";
import { Notation } from "./notation.js";
import { VARIABLE_FIELDS } from "../vary.js";

const NEEDED = ["agent", "job", "resource"];
const RESULT_WORDS = ["status", "method", "clock", "order"];
const JOB_NUMBERS = ["job", "resource", "start", "processingTime", "completion", "dueDate", "earliness", "tardiness"];

const keyOf = (title: unknown): string =>
  String(title)
    .toLowerCase()
    .replace(/[^a-z]/g, "");
const countNeeded = (cells: unknown[]): number => NEEDED.filter((name) => cells.map(keyOf).includes(name)).length;

/** Reads a row for each job, as `--jobs` writes it, into results. The rows of one result are adjacent. */
export async function* readScheduleCsv(bytes: Bytes, file: string | undefined): AsyncIterable<ReadResult> {
  const csv = await openCsv(bytes, file, countNeeded);
  const headerIndex = csv.firstRows.findIndex((cells) => countNeeded(cells) === NEEDED.length);
  if (headerIndex < 0) {
    throw unreadable(
      file,
      "results are JSON, or a table with the columns agent, job and resource, as --jobs writes it",
    );
  }
  const sheet = new ScheduleSheet(csv.firstRows[headerIndex], new Notation(csv.delimiter === ","));
  const group: CsvRow[] = [];
  for await (const rows of csv.rowsFrom(headerIndex)) {
    for (const row of rows) {
      if (row.row === headerIndex + 1 || row.cells.every((cell) => cell === "")) continue;
      if (group.length > 0 && sheet.addressOf(row) !== sheet.addressOf(group[0])) yield sheet.resultOf(group.splice(0));
      group.push(row);
    }
  }
  if (group.length > 0) yield sheet.resultOf(group);
}

class ScheduleSheet {
  private readonly columns = new Map<string, number>();
  private readonly varied: string[];
  private readonly notation: Notation;

  constructor(titles: string[], notation: Notation) {
    const keys = titles.map(keyOf);
    const fields = ["index", "id", "agent", "position", "cost", "slack", "agentCost", ...RESULT_WORDS, ...JOB_NUMBERS];
    for (const field of [...fields, ...VARIABLE_FIELDS.keys()]) this.columns.set(field, keys.indexOf(keyOf(field)));
    if (!keys.includes("id")) this.columns.set("id", keys.indexOf("instance"));
    // Every result has a method and a clock. They stand before the status only where they were varied.
    this.varied = [...VARIABLE_FIELDS.keys()].filter((path) => {
      const column = keys.indexOf(keyOf(path));
      return column >= 0 && (!RESULT_WORDS.includes(path) || column < keys.indexOf("status"));
    });
    this.notation = notation;
  }

  addressOf(row: CsvRow): string {
    return ["index", "id", ...this.varied].map((field) => this.text(row, field)).join("\0");
  }

  resultOf(rows: CsvRow[]): ReadResult {
    const [first] = rows;
    const refuse = ({ row }: CsvRow, cause: string): ReadResult => ({
      error: { code: "syntax_error", message: `Row ${row}: ${cause}`, line: row },
    });
    for (const row of rows) {
      if (row.damage) return refuse(row, row.damage.cause);
      const agent = this.text(row, "agent");
      if (!/^[ab]$/i.test(agent ?? "") && (agent ?? this.text(row, "job")) !== undefined) {
        return refuse(row, `agent must be A or B, but is ${quoted(agent ?? "")}`);
      }
      // Every number first gives its evidence on the decimal mark.
      for (const field of JOB_NUMBERS) this.notation.read(this.text(row, field) ?? "");
    }
    const value: Record<string, unknown> = { index: this.number(first, "index"), id: this.text(first, "id") };
    for (const field of RESULT_WORDS) value[field] = this.common(rows, (row) => this.text(row, field));
    value.cost = this.common(rows, (row) => this.number(row, "cost"));
    const read = (path: string): unknown =>
      RESULT_WORDS.includes(path) ? this.text(first, path) : this.number(first, path);
    value.varied = Object.fromEntries(this.varied.map((path) => [path, read(path)]));

    const agentOf = (row: CsvRow): string => this.text(row, "agent")?.toUpperCase() ?? "";
    const jobs = this.sortedBy("start", rows.filter(agentOf));
    const blocks = jobs.map(agentOf).filter((agent, i, agents) => agent !== agents[i - 1]);
    if (value.order === undefined && blocks.length > 2) {
      return refuse(first, "the agents' jobs are mixed. Each agent must run as one block");
    }
    value.order ??= blocks[0] === "B" ? "BA" : "AB";
    const scheduleOf = (name: string): unknown => {
      const own = this.sortedBy(
        "position",
        jobs.filter((row) => agentOf(row) === name),
      );
      return {
        cost: this.common(own, (row) => this.number(row, "agentCost")),
        slack: this.common(own, (row) => this.number(row, "slack")),
        jobs: own.map((row) => Object.fromEntries(JOB_NUMBERS.map((field) => [field, this.number(row, field)]))),
      };
    };
    return { value: { ...value, agents: { A: scheduleOf("A"), B: scheduleOf("B") } }, line: first.row };
  }

  private text({ cells }: CsvRow, field: string): string | undefined {
    return withoutFormulaGuard(cells[this.columns.get(field) ?? -1] ?? "") || undefined;
  }

  /** What is not clearly a number stays text, for the verification to name. */
  private number(row: CsvRow, field: string): number | string | undefined {
    const text = this.text(row, field);
    const reading = text === undefined ? undefined : this.notation.read(text);
    return reading === undefined ? text : (this.notation.settle(reading) ?? text);
  }

  /** A value that the rows repeat. If they differ, it is a text that lists them, which no check accepts. */
  private common(rows: CsvRow[], read: (row: CsvRow) => number | string | undefined): number | string | undefined {
    const values = [...new Set(rows.map(read))].filter((value) => value !== undefined);
    return values.length > 1 ? values.slice(0, 3).join(" and ") : values[0];
  }

  private sortedBy(field: string, rows: CsvRow[]): CsvRow[] {
    const keyed = rows.map((row) => ({ row, key: this.number(row, field) }));
    if (keyed.some(({ key }) => typeof key !== "number")) return rows;
    return keyed.sort((a, b) => Number(a.key) - Number(b.key)).map(({ row }) => row);
  }
}
