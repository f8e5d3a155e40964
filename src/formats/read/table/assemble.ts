import type { AgentName } from "../../../model/choices.js";
import type { Entry } from "../../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../../model/limits.js";
import { takingTurns, unreadable } from "../bytes.js";
import { quoted } from "../../../model/fields.js";
import { tooLarge } from "../json/collector.js";
import { type Cell, describeCell, isSpreadsheetError, textOf } from "./cell.js";
import { Draft, TableFault } from "./draft.js";
import { Finisher } from "./finish.js";
import { type Header, isHeader, placeOf, readHeader } from "./header.js";
import { NameSet } from "./name-set.js";
import { Notation } from "./notation.js";

export interface AssemblerOptions {
  file?: string;
  commaSeparated: boolean;
  /** How many cells are held back, so that rows of an instance can still turn up and numbers can show their notation. */
  windowCells: number;
}

const GROUP_SIZE = 500;
const TOTAL = /^((grand |sub-?)?totals?|sum|summe|gesamt|somme|totale|totaal|合[计計]|итого):?$/i;

/** Sorts a table's rows into instances, which keep the order of their first rows. */
export class Assembler {
  private readonly options: AssemblerOptions;
  private readonly notation: Notation;
  private readonly open = new Map<string, Draft>();
  private readonly released = new NameSet();
  private readonly endTurn = takingTurns();
  private openCells = 0;
  private sawRows = false;
  private header!: Header;
  private defaultId: string | undefined;
  private above: { draft?: Draft; agent?: AgentName } = {};

  constructor(options: AssemblerOptions) {
    this.options = options;
    this.notation = new Notation(options.commaSeparated);
  }

  /** `defaultId` is for rows that name no instance. */
  beginTable(cells: Cell[], row: number, sheet?: string, defaultId?: string): void {
    this.header = readHeader(cells, row, this.options.file, sheet);
    this.defaultId = defaultId;
    this.above = {};
  }

  /** `damage` is what the file's reader found wrong with the row. */
  addRow(cells: Cell[], row: number, damage?: { column: number; cause: string }): void {
    const { header } = this;
    const agentCell = cells[header.columns.get("agent") ?? -1] ?? "";
    const spelt = /^(?:agent ?)?([ab])$/i.exec(textOf(agentCell))?.[1].toUpperCase() as AgentName | undefined;
    if (!spelt && !damage && this.isDecoration(cells, row)) return;
    const idCell = cells[header.columns.get("instance") ?? -1] ?? "";
    const draft = idCell === "" ? (this.above.draft ?? this.draftFor(this.defaultId, row)) : this.draftFor(idCell, row);
    const name = spelt ?? (draft === this.above.draft ? this.above.agent : undefined);
    this.above = { draft, agent: name };
    this.sawRows = true;
    if (draft.error) return;
    draft.cells += cells.length;
    this.openCells += cells.length;

    const fault = (field: string, cause: string): TableFault =>
      new TableFault(header, row, header.columns.get(field), cause);
    try {
      if (damage) throw new TableFault(header, row, damage.column, damage.cause, { code: "syntax_error" });
      if (isSpreadsheetError(idCell)) throw fault("instance", `the name is ${describeCell(idCell)}`);
      if (draft.header !== header) {
        const first = placeOf(draft.header, draft.firstRow);
        throw fault(
          "instance",
          `this instance began in another table (${first}). Keep it in one, or rename one of them`,
        );
      }
      const counts = name && draft.agent(name).spelt;
      if (!spelt && (agentCell !== "" || (counts && counts.agent > 1))) {
        throw fault("agent", `agent must be A or B, but is ${describeCell(agentCell)}`);
      }
      if (idCell === "" && Object.values(draft.agents).some((agent) => agent.spelt.instance > 1)) {
        throw fault("instance", "it is empty, though the rows above all name their instance");
      }
      if (counts && spelt) counts.agent++;
      if (counts && idCell !== "") counts.instance++;
      draft.addRow(cells, row, name);
      if (draft.textLength > MAX_INSTANCE_BYTES) draft.error = tooLarge(MAX_INSTANCE_BYTES);
    } catch (error) {
      if (!(error instanceof TableFault)) throw error;
      draft.error = error.detail;
    }
  }

  /** Whether a row without an agent is empty, a total, a code fence, the units under the header, or a header again. */
  private isDecoration(cells: Cell[], row: number): boolean {
    const { header } = this;
    const texts = cells.map(textOf);
    const known = [...header.columns.values()].map((column) => texts[column] ?? "");
    if (known.every((text) => /^(:?-+:?|```)?$/.test(text)) || texts.some((text) => TOTAL.test(text))) return true;
    if (isHeader(cells)) {
      if (texts.join() !== header.titles.join()) this.beginTable(cells, row, header.sheet, this.defaultId);
      return true;
    }
    const isValue = (text: string): boolean =>
      /^(exact|published|machine)$/i.test(text) || this.notation.read(text) !== undefined;
    const meta = texts[header.columns.get("meta") ?? -1];
    return this.above.draft === undefined && !meta && !known.some(isValue);
  }

  private draftFor(cell: Cell | undefined, row: number): Draft {
    const id = cell === undefined ? undefined : textOf(cell);
    if (this.above.draft && this.above.draft.id === id) return this.above.draft;
    const key = keyOf(id);
    let draft = this.open.get(key);
    if (draft) draft.scattered ||= draft !== this.above.draft;
    else if (this.released.has(key)) {
      throw unreadable(
        this.options.file,
        `row ${row} belongs to the instance ${quoted(key)}, whose other rows came too long before it. ` +
          "Its earlier result is void. Sort the table by instance",
      );
    } else this.open.set(key, (draft = new Draft(id, this.header, row, this.notation)));
    return draft;
  }

  get isFull(): boolean {
    return this.open.size > 1 && this.openCells > this.options.windowCells * 1.05;
  }

  /** The instances that have left the window, or at the end all that remain. */
  async *release(all: boolean): AsyncIterable<Entry[]> {
    if (all && !this.sawRows) throw unreadable(this.options.file, "its table has a header but no rows");
    let group: Entry[] = [];
    for (const [key, draft] of this.open) {
      if (!all && (draft === this.above.draft || this.openCells - draft.cells < this.options.windowCells)) break;
      this.open.delete(key);
      this.openCells -= draft.cells;
      if (!all) this.released.add(key);
      const steps = new Finisher(draft, this.notation).toEntry(this.options.file);
      let step = steps.next();
      for (; !step.done; step = steps.next()) await this.endTurn();
      group.push(step.value);
      await this.endTurn();
      if (group.length < GROUP_SIZE) continue;
      yield group;
      group = [];
    }
    if (group.length > 0) yield group;
  }
}

/** An accent can be one character or two, and both look the same in a spreadsheet. */
function keyOf(id: string | undefined): string {
  return id?.normalize() ?? "";
}
