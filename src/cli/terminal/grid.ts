import { printable } from "../../formats/write/wording.js";
import { cellText, lowerFirst, type ShownColumn } from "../../report/columns.js";
import { shorten, widthOf, wrap } from "./text.js";

const GAP = 2;
const COMFORTABLE_TEXT_WIDTH = 24;
const LEAST_TEXT_WIDTH = 10;

/** Aligned columns for rows that arrive over time. Columns only grow, and a number is never cut. */
export class Grid<Row> {
  private readonly columns: ShownColumn<Row>[];
  /** Of the terminal. */
  private readonly available: number;
  private readonly needed: number[];
  /** 0 for a column that is left out. */
  private widths: number[] = [];

  constructor(columns: ShownColumn<Row>[], width: number) {
    this.columns = columns;
    this.available = width;
    this.needed = columns.map((column) => (column.optional ? 0 : widthOf(column.title)));
  }

  /** Makes room for these rows. Returns the header if the columns have moved, and otherwise nothing. */
  fit(rows: Iterable<Row>): string {
    for (const row of rows) {
      for (const [i, column] of this.columns.entries()) {
        const width = widthOf(cellOf(column, row));
        if (width > this.needed[i]) this.needed[i] = Math.max(width, widthOf(column.title));
      }
    }
    const widths = this.chooseWidths();
    if (widths.join() === this.widths.join()) return "";
    this.widths = widths;
    return this.join(this.columns.map(titleOf)) + this.join(widths.map((width) => "─".repeat(width)));
  }

  line(row: Row): string {
    return this.join(this.columns.map((column) => cellOf(column, row)));
  }

  /** The rows, under a header if the columns have moved. `remarksOf` gives the text to stand under a row. */
  render(rows: Row[], remarksOf: (row: Row) => string[] = () => []): string {
    const header = this.fit(rows);
    const lines = rows.flatMap((row) => [
      this.line(row),
      ...remarksOf(row).map((text) => wrap(text, 4, this.available)),
    ]);
    return header + lines.join("");
  }

  private chooseWidths(): number[] {
    const { columns, needed } = this;
    const widths = needed.map((width, i) => (columns[i].canShorten ? Math.min(width, COMFORTABLE_TEXT_WIDTH) : width));
    const excess = (): number =>
      widths.reduce((sum, width) => sum + (width > 0 ? width + GAP : 0), -GAP) - this.available;
    const droppable = columns.filter(({ dropRank }) => dropRank).sort((a, b) => b.dropRank! - a.dropRank!);
    const shortenable = (): number =>
      widths.reduce((sum, width, i) => sum + (columns[i].canShorten ? Math.max(0, width - LEAST_TEXT_WIDTH) : 0), 0);
    for (const column of droppable)
      if (excess() > (column.shortenFirst ? shortenable() : 0)) widths[columns.indexOf(column)] = 0;
    for (const [i, column] of columns.entries()) {
      if (column.canShorten && widths[i] > 0)
        widths[i] = Math.min(needed[i], Math.max(LEAST_TEXT_WIDTH, widths[i] - excess()));
    }
    return widths;
  }

  private join(cells: string[]): string {
    const padded = cells.flatMap((cell, i) => {
      const width = this.widths[i];
      if (width === 0) return [];
      const shown = this.columns[i].canShorten ? shorten(cell, width) : cell;
      const padding = " ".repeat(Math.max(0, width - widthOf(shown)));
      return [this.columns[i].kind ? shown + padding : padding + shown];
    });
    return `${padded.join(" ".repeat(GAP)).trimEnd()}\n`;
  }
}

function cellOf<Row>(column: ShownColumn<Row>, row: Row): string {
  return printable(cellText(column, row) ?? "");
}

/** Titles are declared as a page shows them. A user's own, such as a varied field, is left as it is. */
function titleOf<Row>({ title, isVerbatim }: ShownColumn<Row>): string {
  return isVerbatim ? title : lowerFirst(title);
}
