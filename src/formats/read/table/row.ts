import type { AgentName } from "../../../model/choices.js";
import { flagOf, POSITIVE, type Rule } from "../../../model/fields.js";
import { NO_BOUND, spellsInfinity, spellsMissing } from "../spellings.js";
import { type Cell, cellAt, describeCell, isSpreadsheetError, type RowMarks, textOf } from "./cell.js";
import { type Header, META, type Setting } from "./header.js";
import type { Notation, Reading } from "./notation.js";

/** A cell that breaks its field's rule. It is reported only once its row is known to count. */
export interface BadCell {
  cell: Cell;
}

export type Value = Reading | BadCell;

export function isBad(value: Value | Value[] | undefined): value is BadCell {
  return typeof value === "object" && !Array.isArray(value);
}

export interface Row {
  row: number;
  line: number;
  /** Its own, or the one above if its cell is empty. */
  agent: AgentName | undefined;
  namesAgent: boolean;
  /** The instance's cell, or "". */
  instance: string;
  name: string;
  /** The name is such as NA, and nothing so far shows whether it is one. */
  mayLackName: boolean;
  /** An array if the row fills w1, w2, … */
  workload: Value | Value[] | undefined;
  /** Without a workload: what stands in its place, such as NA. */
  gap: Cell;
  positionFactor: Value | undefined;
  /** In the order of the header's settings. Undefined if the row fills none. */
  settings: (Value | undefined)[] | undefined;
  /** The cells of the header's own columns. */
  own: Cell[];
  /** What keeps the row from being placed at all. */
  flaw: { column: number; cause: string; code?: "syntax_error" } | undefined;
  /** Its workload is a formula that sums up other rows. */
  sumsUp: boolean;
}

const NONE: Cell[] = [];
/** People and SAS put these for "no number". As names they stay what they are. */
const DASH = /^[-–—.]$/;

export function agentOf(cell: Cell): AgentName | undefined {
  if (cell === "A" || cell === "B") return cell;
  if (cell === "") return undefined;
  return /^(?:agent ?)?([ab])$/i.exec(textOf(cell))?.[1].toUpperCase() as AgentName | undefined;
}

/** Reads the cells of one table's rows. Numbers with two readings wait for the rest of the file. */
export class RowReader {
  /** The spellings that the table has used where only a missing value can be meant. */
  private readonly missing = new Set(["\\N"]);
  private readonly header: Header;
  private readonly notation: Notation;
  /** A writer that puts every text in quotes, as R does, leaves bare only what is missing. */
  private quotesText = false;
  private repeatsInstance = false;
  private readonly lastNamed: { instance: string; agent?: AgentName } = { instance: "" };
  private above: { cells: Cell[]; settings: Row["settings"] } = { cells: NONE, settings: undefined };

  constructor(header: Header, notation: Notation) {
    this.header = header;
    this.notation = notation;
  }

  read(cells: Cell[], row: number, marks: RowMarks | undefined): Row {
    const { at, own, positions } = this.header;
    const agentCell = cellAt(cells, at.agent);
    const agent = agentOf(agentCell);
    if (agent) this.quotesText = marks?.quoted?.[at.agent] === true;
    const hasBadAgent = !agent && !this.isEmpty(agentCell);
    const settings = this.readSettings(cells, marks);
    const matrixRow = this.readPositions(cells);
    const workload = this.readCell(cellAt(cells, at.workload), POSITIVE);
    const positionFactor = this.readCell(cellAt(cells, at.positionFactor), POSITIVE);
    const instance = this.readInstance(cells, agent, marks);
    const name = this.readName(cells, at.job, marks);

    let flaw: Row["flaw"];
    if (marks?.damage) flaw = { ...marks.damage, code: "syntax_error" };
    else if (isSpreadsheetError(instance))
      flaw = { column: at.instance, cause: `the name is ${describeCell(instance)}` };
    else if (hasBadAgent) flaw = { column: at.agent, cause: `agent must be A or B, but is ${describeCell(agentCell)}` };
    else if (matrixRow && workload !== undefined) {
      flaw = { column: at.workload, cause: "fill either workload or w1, w2, …, not both" };
    }
    return {
      row,
      line: marks?.line ?? row,
      agent,
      namesAgent: agent !== undefined,
      instance,
      name,
      mayLackName: spellsMissing(name) && !marks?.quoted?.[at.job],
      workload: matrixRow ?? workload,
      gap: (matrixRow ?? workload) ? "" : cellAt(cells, at.workload) || cellAt(cells, positions[0] ?? -1),
      positionFactor,
      settings,
      own: own.length === 0 ? NONE : own.map((column) => cellAt(cells, column)),
      flaw,
      sumsUp: marks?.formulas?.includes(matrixRow ? positions[0] : at.workload) ?? false,
    };
  }

  /** Once an instance is whole: drops names that the table has since used for a missing value, or that an agent repeats. */
  dropMissingNames(rows: Row[]): void {
    if (!rows.some((row) => row.mayLackName)) return;
    const doubtful = rows.filter((row) => row.mayLackName);
    const keys = doubtful.map(({ agent, name }) => `${agent} ${name}`);
    const repeated = new Set(this.header.at.position < 0 ? keys.filter((key, i) => keys.indexOf(key) < i) : []);
    for (const [i, row] of doubtful.entries()) if (this.missing.has(row.name) || repeated.has(keys[i])) row.name = "";
  }

  /** For a cell that holds no free text. */
  private isEmpty(cell: Cell): boolean {
    if (cell === "") return true;
    if (typeof cell !== "string") return false;
    if (!spellsMissing(cell)) return DASH.test(cell);
    this.missing.add(cell);
    return true;
  }

  /** A text such as NA is a name, unless the table shows that this is how it spells a missing value. */
  private readName(cells: Cell[], column: number, marks: RowMarks | undefined): string {
    const text = textOf(cellAt(cells, column));
    if (!spellsMissing(text) || marks?.quoted?.[column]) return text;
    return this.quotesText || this.missing.has(text) ? "" : text;
  }

  /** Nor can NA mean "as above" where nothing is above, or where the table repeats its instances' names. */
  private readInstance(cells: Cell[], agent: AgentName | undefined, marks: RowMarks | undefined): string {
    const column = this.header.at.instance;
    const text = textOf(cellAt(cells, column));
    const last = this.lastNamed;
    if (spellsMissing(text)) {
      const isName = !this.quotesText && text !== "\\N" && (last.instance === "" || this.repeatsInstance);
      if (!isName && this.readName(cells, column, marks) === "") return "";
    } else
      this.repeatsInstance ||= agent !== undefined && agent === last.agent && text !== "" && text === last.instance;
    if (agent && text !== "") [last.instance, last.agent] = [text, agent];
    return text;
  }

  private readPositions(cells: Cell[]): Value[] | undefined {
    const { positions } = this.header;
    let filled = positions.length;
    while (filled > 0 && this.isEmpty(cellAt(cells, positions[filled - 1]))) filled--;
    if (filled === 0) return undefined;
    const values: Value[] = [];
    for (let position = 0; position < filled; position++) {
      const cell = cellAt(cells, positions[position]);
      values.push(this.readCell(cell, POSITIVE) ?? { cell });
    }
    return values;
  }

  /** Rows that repeat the settings above share them, which spares most of a flat table's numbers. */
  private readSettings(cells: Cell[], marks: RowMarks | undefined): Row["settings"] {
    const { settings } = this.header;
    const { above } = this;
    let [isEmpty, isSame] = [true, true];
    for (const { column } of settings) {
      const cell = cellAt(cells, column);
      isEmpty &&= cell === "";
      isSame &&= cell === cellAt(above.cells, column);
    }
    if (isEmpty) return undefined;
    if (isSame) return above.settings;
    const values = settings.map((setting) => this.readSetting(cells, setting, marks));
    this.above = { cells, settings: values.some((value) => value !== undefined) ? values : undefined };
    return this.above.settings;
  }

  private readSetting(cells: Cell[], { field, rule, column }: Setting, marks: RowMarks | undefined): Value | undefined {
    const cell = cellAt(cells, column);
    if (rule === META) return isSpreadsheetError(cell) ? { cell } : this.readName(cells, column, marks) || undefined;
    const value = this.readCell(cell, rule);
    return field === "bound" && isBad(value) && spellsInfinity(textOf(cell)) ? NO_BOUND : value;
  }

  private readCell(cell: Cell, rule: Rule): Value | undefined {
    if (cell === "") return undefined;
    let value: Reading | undefined;
    const flag = rule.isFlag ? flagOf(textOf(cell)) : undefined;
    if (flag !== undefined) return String(flag);
    if (rule.words) value = textOf(cell).normalize("NFKC").toLowerCase();
    else if (typeof cell !== "object") value = typeof cell === "number" ? cell : this.notation.read(cell);
    // Both readings of 1.234 are on the same side of 0 and of 1, which is all that the rules ask.
    const judged = typeof value === "string" && !rule.words ? Number(value.replace(",", ".")) : value;
    if (judged !== undefined && rule.accepts(judged)) return value;
    return this.isEmpty(cell) ? undefined : { cell: typeof value === "number" ? value : cell };
  }
}
