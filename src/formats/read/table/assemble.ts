import type { Entry } from "../../../model/entry.js";
import { quoted } from "../../../model/rules.js";
import { takingTurns, unreadable } from "../bytes.js";
import type { Cell, RowMarks } from "./cell.js";
import { Draft } from "./instance/draft.js";
import { Finisher } from "./instance/finish.js";
import { columnOf, readHeader, rowOf, type TableOptions } from "./header.js";
import { NameSet } from "./name-set.js";
import { Notation } from "./notation.js";
import { Skipped } from "./skipped.js";
import { type DraftFor, Table } from "./table.js";
import { columnFlag, keyOf } from "./titles.js";

export interface TableSource extends TableOptions {
  onNotice?: (message: string) => void;
}

export interface AssemblerOptions extends TableSource {
  commaSeparated: boolean;
  /** How many cells are held back, so that rows of an instance can still turn up and numbers can show their notation. */
  windowCells: number;
}

/** Such as 20,000 rows of 20 columns. */
export const WINDOW_CELLS = 400_000;
const GROUP_SIZE = 500;
/** A millisecond's work, or so. */
const TURN_CELLS = 10_000;

/** Sorts a file's rows into instances, which keep the order of their first rows. */
export class Assembler {
  readonly skipped = new Skipped();
  private readonly options: AssemblerOptions;
  private readonly notation: Notation;
  private readonly open = new Map<string, { draft: Draft; table: Table }>();
  private readonly released = new NameSet();
  private readonly tables: Table[] = [];
  private readonly endTurn = takingTurns();
  private table!: Table;
  private openCells = 0;
  private hasReleased = false;

  constructor(options: AssemblerOptions) {
    this.options = options;
    this.notation = new Notation(options.commaSeparated);
  }

  /** `defaultId` is for rows that name no instance. */
  beginTable(cells: Cell[], row: number, sheet?: string, defaultId?: string): void {
    const header = readHeader(cells, row, sheet, this.options);
    this.table = new Table(header, defaultId, { notation: this.notation, skipped: this.skipped });
    this.tables.push(this.table);
  }

  /** Takes note of the rows before the header, the first of which is row 1. */
  skipTitle(rows: Cell[][]): void {
    for (const [index, cells] of rows.entries()) {
      const isBlank = /^(sep=.?|```\w*)?$/.test(cells.join(""));
      if (!isBlank) this.skipped.row(this.table.header, index + 1, "title");
    }
  }

  addRow(cells: Cell[], row: number, marks?: RowMarks): void {
    const taker = this.table.addRow(cells, row, marks, this.draftFor);
    if (taker === "header") this.beginTable(cells, row, this.table.header.sheet, this.table.defaultId);
    else if (taker) {
      taker.cells += cells.length;
      this.openCells += cells.length;
    }
  }

  private readonly draftFor: DraftFor = (id, table, row) => {
    // An accent can be one character or two, and both look the same in a spreadsheet.
    const key = id?.normalize() ?? "";
    let draft = this.open.get(key)?.draft;
    if (draft) draft.scattered ||= draft !== table.above.draft;
    else if (this.released.has(key)) {
      throw unreadable(
        this.options.file,
        `${rowOf(table.header, row.row)} belongs to the instance ${quoted(key)}, whose other rows came too long before it. ` +
          "Its earlier result is void. Sort the table by instance",
      );
    } else this.open.set(key, { draft: (draft = new Draft(id, table.header, row)), table });
    return draft;
  };

  get isFull(): boolean {
    return this.open.size > 1 && this.openCells > this.options.windowCells * 1.05;
  }

  /** The instances that have left the window, or at the end all that remain. The notices follow the last. */
  async *release(all: boolean): AsyncIterable<Entry[]> {
    if (!this.hasReleased) this.checkIds();
    this.hasReleased = true;
    let group: Entry[] = [];
    let turnCells = 0;
    for (const [key, { draft, table }] of this.open) {
      if (!all && (draft === this.table.above.draft || this.openCells - draft.cells < this.options.windowCells)) break;
      this.open.delete(key);
      this.openCells -= draft.cells;
      if (!all) this.released.add(key);
      table.reader.gaps.dropMissingNames(draft.rows);
      const finisher = new Finisher(draft, table.context);
      const steps = finisher.toEntry(table.ownColumns);
      let step = steps.next();
      for (; !step.done; step = steps.next()) await this.endTurn();
      table.isLong ||= finisher.isLong;
      group.push(step.value);
      if ((turnCells += draft.cells) > TURN_CELLS) {
        turnCells = 0;
        await this.endTurn();
      }
      if (group.length < GROUP_SIZE) continue;
      yield group;
      group = [];
    }
    if (all) {
      for (const table of this.tables) table.reportUnused();
      for (const message of this.skipped.messages(this.options.file)) this.options.onNotice?.(message);
    }
    if (group.length > 0) yield group;
  }

  /** A database's `id` numbers the rows, and would make an invalid instance of each. */
  private checkIds(): void {
    const drafts = Array.from(this.open.values(), ({ draft }) => draft);
    if (drafts.length === 0) throw unreadable(this.options.file, "its table has a header but no rows");
    const { header } = drafts[0];
    const title = header.titles[header.at.instance];
    // The numbers may also start again for agent B.
    const isRowNumber = ({ rows, scattered }: Draft): boolean =>
      rows.length === 1 || (rows.length === 2 && scattered && rows[0].agent !== rows[1].agent);
    if (drafts.length < 2 || keyOf(title ?? "") !== "id" || header.columns?.instance || !drafts.every(isRowNumber))
      return;
    throw unreadable(
      this.options.file,
      `${columnOf(header, header.at.instance)} is different in every row of an agent, so it seems to number rows and not instances. ` +
        `Name the column of instances with --column instance=TITLE, or use ${columnFlag("instance", "")} if all rows are one instance`,
    );
  }
}
