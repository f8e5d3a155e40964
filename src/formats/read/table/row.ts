import type { AgentName } from "../../../model/choices.js";
import { flagOf, POSITIVE, type Rule } from "../../../model/rules.js";
import { NO_BOUND, spellsInfinity, spellsMissing } from "../spellings.js";
import { type Cell, cellAt, describeCell, isSpreadsheetError, type RowMarks, textOf } from "./cell.js";
import { Gaps } from "./gaps.js";
import { type Header, META, type Setting } from "./header.js";
import { type Notation, type Reading, shortWholeOf } from "./notation.js";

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

export function agentOf(cell: Cell): AgentName | undefined {
  if (cell === "A" || cell === "B") return cell;
  if (cell === "") return undefined;
  return /^(?:agent ?)?([ab])$/i.exec(textOf(cell))?.[1].toUpperCase() as AgentName | undefined;
}

/** Reads the cells of one table's rows. Numbers with two readings wait for the rest of the file. */
export class RowReader {
  readonly gaps: Gaps;
  private readonly header: Header;
  private readonly notation: Notation;
  private instance = "";
  private above: { cells: Cell[]; settings: Row["settings"] } = { cells: NONE, settings: undefined };

  constructor(header: Header, notation: Notation) {
    this.header = header;
    this.notation = notation;
    this.gaps = new Gaps(header);
  }

  read(cells: Cell[], row: number, marks: RowMarks | undefined): Row {
    const { at, own, positions } = this.header;
    const agentCell = cellAt(cells, at.agent);
    const agent = agentOf(agentCell);
    if (agent) this.gaps.quotesText = marks?.quoted?.[at.agent] === true;
    const hasBadAgent = !agent && !this.gaps.isEmpty(agentCell);
    const settings = this.readSettings(cells, marks);
    const matrixRow = this.readPositions(cells);
    const workload = this.readCell(cellAt(cells, at.workload), POSITIVE);
    const positionFactor = this.readCell(cellAt(cells, at.positionFactor), POSITIVE);
    const named = this.gaps.readInstance(cells, agent, marks);
    // An instance's rows share one string.
    const instance = named === this.instance ? this.instance : (this.instance = named);
    const name = this.gaps.readName(cells, at.job, marks);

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

  private readPositions(cells: Cell[]): Value[] | undefined {
    const { positions } = this.header;
    let filled = positions.length;
    while (filled > 0 && this.gaps.isEmpty(cellAt(cells, positions[filled - 1]))) filled--;
    if (filled === 0) return undefined;
    // Of the exact length, since tens of thousands of rows are held.
    const values = Array<Value>(filled);
    for (let position = 0; position < filled; position++) {
      const cell = cellAt(cells, positions[position]);
      const whole = typeof cell === "string" ? shortWholeOf(cell) : -1;
      values[position] = whole > 0 ? whole : (this.readCell(cell, POSITIVE) ?? { cell });
    }
    return values;
  }

  /** Rows that repeat the settings above share them, which spares most of a flat table's numbers. */
  private readSettings(cells: Cell[], marks: RowMarks | undefined): Row["settings"] {
    const { settings } = this.header;
    const { above } = this;
    let isEmpty = true;
    let isSame = true;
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
    if (rule === META)
      return isSpreadsheetError(cell) ? { cell } : this.gaps.readName(cells, column, marks) || undefined;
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
    return this.gaps.isEmpty(cell) ? undefined : { cell: typeof value === "number" ? value : cell };
  }
}
