import { formatNumber, printable } from "../../formats/write/wording.js";
import { shorten, widthOf } from "./text.js";

export interface GridColumn<Row> {
  title: string;
  value(row: Row): string | number | undefined;
  /** Aligned left. Other columns hold numbers. */
  text?: boolean;
  /** A user's text, which is shortened where room is scarce. */
  elastic?: boolean;
  /** Left out where room is scarce, the highest first. */
  spare?: number;
  /** Though spare, it stays if shortening the elastic columns makes room for it. */
  valued?: boolean;
  /** Left out until a row has a value for it. */
  optional?: boolean;
}

const GAP = 2;
const COMFORTABLE_TEXT_WIDTH = 24;
const LEAST_TEXT_WIDTH = 10;

/** Aligned columns for rows that arrive over time. Columns only grow, and a number is never cut. */
export class Grid<Row> {
  private readonly columns: GridColumn<Row>[];
  private readonly room: number;
  private readonly needed: number[];
  /** 0 for a column that is left out. */
  private widths: number[] = [];

  constructor(columns: GridColumn<Row>[], room: number) {
    this.columns = columns;
    this.room = room;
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
    return this.join(this.columns.map(({ title }) => title)) + this.join(widths.map((width) => "─".repeat(width)));
  }

  line(row: Row): string {
    return this.join(this.columns.map((column) => cellOf(column, row)));
  }

  private chooseWidths(): number[] {
    const { columns, needed } = this;
    const widths = needed.map((width, i) => (columns[i].elastic ? Math.min(width, COMFORTABLE_TEXT_WIDTH) : width));
    const excess = (): number => widths.reduce((sum, width) => sum + (width > 0 ? width + GAP : 0), -GAP) - this.room;
    const spares = columns.filter(({ spare }) => spare).sort((a, b) => (b.spare ?? 0) - (a.spare ?? 0));
    const give = (): number =>
      widths.reduce((sum, width, i) => sum + (columns[i].elastic ? Math.max(0, width - LEAST_TEXT_WIDTH) : 0), 0);
    for (const column of spares) if (excess() > (column.valued ? give() : 0)) widths[columns.indexOf(column)] = 0;
    for (const [i, column] of columns.entries()) {
      if (column.elastic && widths[i] > 0)
        widths[i] = Math.min(needed[i], Math.max(LEAST_TEXT_WIDTH, widths[i] - excess()));
    }
    return widths;
  }

  private join(cells: string[]): string {
    const padded = cells.flatMap((cell, i) => {
      const width = this.widths[i];
      if (width === 0) return [];
      const shown = this.columns[i].elastic ? shorten(cell, width) : cell;
      const padding = " ".repeat(Math.max(0, width - widthOf(shown)));
      return [this.columns[i].text ? shown + padding : padding + shown];
    });
    return `${padded.join(" ".repeat(GAP)).trimEnd()}\n`;
  }
}

function cellOf<Row>(column: GridColumn<Row>, row: Row): string {
  const value = column.value(row);
  return typeof value === "number" ? formatNumber(value) : printable(value ?? "");
}

/** The columns that say which instance a row is about. */
export function identityColumns<Row extends { index?: number; id?: string | number; varied?: Record<string, unknown> }>(
  varied: string[],
): GridColumn<Row>[] {
  return [
    { title: "#", value: (row) => String(row.index) },
    { title: "id", value: (row) => row.id?.toString(), text: true, elastic: true, optional: true },
    ...varied.map((path) => ({
      title: printable(path.replace(/^agents\./, "")),
      value: (row: Row) => (row.varied?.[path] as string | number | boolean | undefined)?.toString(),
      text: ["method", "clock", "interleave"].includes(path),
    })),
  ];
}
