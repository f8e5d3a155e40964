// Reads the rows of a table of results by the rules for a table of instances: missing values, merged cells and sums.
import { VARIABLE_FIELDS } from "../../../model/fields.js";
import { STATUSES } from "../../../model/choices.js";
import { type Cell, cellAt, isSpreadsheetError, textOf } from "../table/cell.js";
import type { TableTitles } from "../table/header.js";
import { MissingValues } from "../table/missing-values.js";
import { isDefinite, summaryLabelOf } from "../table/non-data.js";
import { type SkipReason, TableNotices } from "../table/notices.js";
import { agentOf } from "../table/row.js";
import { isRowNumbers } from "../table/titles.js";
import type { TableRow } from "./claimed.js";
import type { ResultColumns } from "./columns.js";

export class ResultRows {
  readonly notices = new TableNotices();
  readonly #columns: ResultColumns;
  readonly #missing: MissingValues;
  readonly #at: Record<"index" | "id" | "meta" | "status" | "agent" | "job", number>;
  /** The columns that hold figures or words, where NA can only mean "missing". */
  readonly #figures: number[];
  /** The columns that say which result a row belongs to. */
  readonly #address: number[];
  #above: Cell[] = [];

  constructor(columns: ResultColumns) {
    const [index, id, meta, status, agent, job] = ["index", "id", "meta", "status", "agent", "job"].map((title) =>
      columns.placeOf(title),
    );
    this.#columns = columns;
    this.#at = { index, id, meta, status, agent, job };
    this.#missing = new MissingValues({ instance: id, position: -1 });
    const known = [...columns.known];
    const isText = (title: string): boolean => ["id", "meta", "name", "file"].includes(title);
    this.#figures = known.flatMap(([place, title]) => (isText(title) ? [] : place));
    this.#address = known.flatMap(([place, title]) =>
      place === index || place === id || VARIABLE_FIELDS.has(title) ? place : [],
    );
  }

  /** The row with its missing values emptied and what it leaves to the row above filled in, unless it is no data. */
  read(table: TableTitles, row: TableRow): TableRow | undefined {
    if (row.damage) return row;
    const cells = this.#cleaned(row);
    const reason = row.isTotal ? "summary" : this.#nonDataOf(cells, row, table);
    if (reason && reason !== "blank") this.notices.skippedRow(table, row.row, reason);
    if (reason) return undefined;
    for (const [column, cell] of row.merged?.entries() ?? []) if (cell !== undefined) cells[column] = cell;
    const isAsAbove = (column: number): boolean => ["", this.#above[column]].includes(cellAt(cells, column));
    if (this.#columns.hasJobs && this.#address.every(isAsAbove)) {
      const isJob = cellAt(cells, this.#at.job) !== "";
      for (const column of this.#address) if (cellAt(cells, column) === "") cells[column] = cellAt(this.#above, column);
      if (isJob) cells[this.#at.agent] ||= cellAt(this.#above, this.#at.agent);
    }
    this.#above = cells;
    return { cells, row: row.row };
  }

  /** Names the columns that no check will see. */
  reportUnused(table: TableTitles): void {
    for (const [column, title] of table.titles.entries()) {
      if (title !== "" && !isRowNumbers(title) && !this.#columns.known.has(column))
        this.notices.ignoredColumn(table, column);
    }
  }

  #cleaned(row: TableRow): Cell[] {
    const [missing, at, cells] = [this.#missing, this.#at, [...row.cells]];
    const agent = agentOf(cellAt(cells, at.agent));
    if (agent || !this.#columns.hasJobs) missing.quotesText = row.quoted?.[agent ? at.agent : at.status] === true;
    if (agent) cells[at.agent] = agent;
    for (const column of this.#figures) if (missing.isEmpty(cellAt(cells, column))) cells[column] = "";
    if (at.id >= 0) cells[at.id] = missing.readInstance(cells, agent, row);
    if (at.meta >= 0) cells[at.meta] = missing.readText(cells, at.meta, row);
    return cells;
  }

  #nonDataOf(cells: Cell[], { formulas }: TableRow, { titles }: TableTitles): SkipReason | "blank" | undefined {
    const columns = this.#columns;
    const { hasJobs } = columns;
    const hasStatus = STATUSES.some((status) => status === columns.text(cells, "status"));
    if (hasJobs ? typeof columns.figure(cells, "job") === "number" : hasStatus) return undefined;
    if (cells.every((cell) => cell === "")) return "blank";
    if (this.#figures.every((column) => textOf(cellAt(cells, column)) === titles[column])) return "header";
    // An instance may well be called Total, and then has a status or a sequence.
    const isResult = hasStatus || columns.text(cells, "sequenceA") !== undefined;
    const id = columns.text(this.#above, "id");
    const isLabel = (cell: Cell, column: number): boolean => {
      const label = summaryLabelOf(textOf(cell), id);
      if (column === this.#at.id)
        return !isResult && isDefinite(label) && (hasJobs || label?.kind === "bare" || label?.figure === "sum");
      return hasJobs && (column === this.#at.job || column === this.#at.agent)
        ? label !== undefined
        : !isResult && isDefinite(label);
    };
    if (cells.some(isLabel) || (formulas && !isResult && (hasJobs || cellAt(cells, this.#at.id) === "")))
      return "summary";
    if (isResult || cells.some(isSpreadsheetError)) return undefined;
    if (hasJobs && (agentOf(cellAt(cells, this.#at.agent)) || cellAt(cells, this.#at.job) !== "")) return undefined;
    // A row of its own may hold a result's cost, which must be checked.
    const claims = columns.ofResult.some((column) => typeof columns.settled(columns.read(cells, column)) === "number");
    return claims || (cellAt(cells, this.#at.status) !== "" && this.#at.status > 0) ? undefined : "note";
  }
}
