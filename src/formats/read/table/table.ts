import type { AgentName } from "../../../model/choices.js";
import { spellsMissing } from "../spellings.js";
import type { Cell, RowMarks } from "./cell.js";
import { decorationOf } from "./decoration.js";
import { type OwnColumn, ownColumnsOf } from "./instance/doubts.js";
import type { Draft } from "./instance/draft.js";
import { type Header, placeOf } from "./header.js";
import { type Row, RowReader } from "./row.js";
import { Figures } from "./instance/figures.js";
import type { Context } from "./instance/summaries.js";

/** Finds, or begins, the draft of the instance with this id. */
export type DraftFor = (id: string | undefined, table: Table, row: Row) => Draft;

/** The rows under one header. It passes over what is no data, and fills in what a row leaves to the one above. */
export class Table {
  readonly header: Header;
  readonly context: Context;
  readonly ownColumns: OwnColumn[];
  /** For rows that name no instance. */
  readonly defaultId: string | undefined;
  /** The draft of the last row of data, and that row's agent. */
  above: { draft?: Draft; agent?: AgentName } = {};
  /** Some instance of it has a row for each job and position. */
  isLong = false;
  readonly reader: RowReader;
  private readonly filledColumns = new Set<number>();
  private heading: Row | undefined;
  private previous: "blank" | "header" | "other" = "other";

  constructor(header: Header, defaultId: string | undefined, { notation, skipped }: Omit<Context, "earlier">) {
    this.header = header;
    this.defaultId = defaultId;
    this.context = { notation, skipped, earlier: new Figures() };
    this.ownColumns = ownColumnsOf(header);
    this.reader = new RowReader(header, notation);
  }

  /** Returns the draft that took the row, or says that the row is the header of another table. */
  addRow(cells: Cell[], number: number, marks: RowMarks | undefined, draftFor: DraftFor): Draft | "header" | undefined {
    const { header, above } = this;
    const row = this.reader.read(cells, number, marks);
    if (!row.namesAgent && !marks?.damage) {
      const continues = row.instance === "" ? !this.heading : row.instance === above.draft?.id;
      const decoration = decorationOf(row, cells, header, {
        isFirst: above.draft === undefined && !this.heading,
        followsBlank: this.previous === "blank",
        continues,
        inherits: continues && above.agent !== undefined,
      });
      if (decoration === "header" && cells.join() !== header.titles.join()) return "header";
      if (decoration === "heading") this.replaceHeading(row);
      else if (decoration && decoration !== "blank") this.context.skipped.row(header, number, decoration);
      if (decoration && this.previous !== "header") {
        this.previous = decoration === "blank" || decoration === "header" ? decoration : "other";
      }
      if (decoration) return undefined;
    }
    const draft = this.draftOf(row, draftFor);
    if (draft === above.draft) row.agent ??= above.agent;
    else if (draft.rows.length === 0 && spellsMissing(row.instance)) draft.follows = above.draft;
    if (this.previous === "header") (draft.afterHeaders ??= []).push(row);
    this.previous = "other";
    above.draft = draft;
    above.agent = row.agent;
    if (draft.header !== header) {
      const first = placeOf(draft.header, draft.first.row);
      const cause = `this instance began in another table (${first}). Keep it in one, or rename one of them`;
      const message = `${placeOf(header, number, header.at.instance)}: ${cause}`;
      draft.cutOff ??= { code: "invalid_instance", message, line: row.line };
    }
    if (draft.cutOff) return undefined;
    draft.add(row);
    for (const column of header.own) if (header.titles[column] === "" && cells[column]) this.filledColumns.add(column);
    for (let column = header.titles.length; column < cells.length; column++) {
      if (cells[column] !== "" && !row.flaw) this.filledColumns.add(column);
    }
    return draft;
  }

  private draftOf(row: Row, draftFor: DraftFor): Draft {
    const { heading, above } = this;
    if (heading && (row.instance === "" || row.instance === heading.instance)) {
      this.heading = undefined;
      return draftFor(heading.instance, this, heading);
    }
    this.replaceHeading(undefined);
    if (row.instance === "") return above.draft ?? draftFor(this.defaultId, this, row);
    return row.instance === above.draft?.id ? above.draft : draftFor(row.instance, this, row);
  }

  /** A text alone in the column of instances is a note, unless rows follow that take it for their instance. */
  private replaceHeading(row: Row | undefined): void {
    if (this.heading) this.context.skipped.row(this.header, this.heading.row, "note");
    this.heading = row;
  }

  /** Call it once all its instances are finished. */
  reportUnused(): void {
    const { header } = this;
    this.replaceHeading(undefined);
    const titled = header.own.filter((column) => header.titles[column] !== "");
    const unused = [...titled, ...this.filledColumns].filter((column) => !this.isLong || column !== header.at.position);
    this.context.skipped.columns(
      header,
      unused.sort((a, b) => a - b),
    );
  }
}
