import type { AgentName } from "../../../model/choices.js";
import { MAX_LIST_JOBS, MAX_MATRIX_JOBS } from "../../../model/limits.js";
import type { ResultError } from "../../../model/result.js";
import { AGENT_SCALARS, flagOf, INSTANCE_SCALARS, POSITIVE, type Rule } from "../../../model/fields.js";
import { type Cell, describeCell, isSpreadsheetError, textOf } from "./cell.js";
import { type Header, placeOf } from "./header.js";
import type { Notation, Reading } from "./notation.js";

/** Ends the reading of one instance. */
export class TableFault extends Error {
  readonly detail: ResultError;

  constructor(header: Header, row: number, column: number | undefined, cause: string, extra?: Partial<ResultError>) {
    const message = `${placeOf(header, row, column)}: ${cause}`;
    super(message);
    this.detail = { code: "invalid_instance", message, ...extra, line: row };
  }
}

export interface DraftJob {
  row: number;
  name: string;
  /** An array if the row fills w1, w2, … */
  workload: Reading | Reading[];
  positionFactor?: Reading;
}

/** For each field, the different values that were filled in, and the first row of each. */
export type Scalars = Map<string, { value: Reading; row: number }[]>;

export interface DraftAgent {
  scalars: Scalars;
  jobs: DraftJob[];
  /** A row with neither a name nor a workload: the agent's settings, or a job whose workload was left out. */
  bareRow?: number;
  /** How many rows spell out the agent, and the instance. After two, an empty cell no longer means "as above". */
  spelt: { agent: number; instance: number };
}

const META: Rule = { expected: "JSON or text", words: [], accepts: (value) => !isSpreadsheetError(String(value)) };
const INSTANCE_COLUMNS = new Map([...INSTANCE_SCALARS, ["meta", META]]);

/** The rows of one instance, checked cell by cell. Numbers with two readings wait for the rest of the file. */
export class Draft {
  readonly id: string | undefined;
  readonly header: Header;
  readonly firstRow: number;
  readonly scalars: Scalars = new Map();
  readonly agents: Partial<Record<AgentName, DraftAgent>> = {};
  error: ResultError | undefined;
  /** Rows of other instances lie between its own. */
  scattered = false;
  cells = 0;
  textLength = 0;
  private readonly notation: Notation;

  constructor(id: string | undefined, header: Header, firstRow: number, notation: Notation) {
    this.id = id;
    this.header = header;
    this.firstRow = firstRow;
    this.notation = notation;
  }

  agent(name: AgentName): DraftAgent {
    return (this.agents[name] ??= { scalars: new Map(), jobs: [], spelt: { agent: 0, instance: 0 } });
  }

  /** Throws a TableFault. */
  addRow(cells: Cell[], row: number, name: AgentName | undefined): void {
    const { header } = this;
    const cellOf = (field: string): Cell => cells[header.columns.get(field) ?? -1] ?? "";
    const fault = (field: string, cause: string): TableFault =>
      new TableFault(header, row, header.columns.get(field), cause);
    const settings = this.addScalars(this.scalars, INSTANCE_COLUMNS, "", cells, row);
    const filled = header.positions.findLastIndex((column) => (cells[column] ?? "") !== "") + 1;
    const isJob = filled > 0 || cellOf("workload") !== "" || cellOf("job") !== "" || cellOf("positionFactor") !== "";
    if (name === undefined) {
      if (isJob || [...AGENT_SCALARS.keys()].some((field) => cellOf(field) !== "")) {
        throw fault("agent", "agent must be A or B, but is empty");
      }
      return;
    }

    const agent = this.agent(name);
    const path = `agents.${name}.`;
    const agentSettings = this.addScalars(agent.scalars, AGENT_SCALARS, path, cells, row);
    if (!isJob && settings + agentSettings > 0) return void (agent.bareRow ??= row);
    if (filled > 0 && cellOf("workload") !== "") throw fault("workload", "fill either workload or w1, w2, …, not both");
    if (isSpreadsheetError(cellOf("job"))) throw fault("job", `the name is ${describeCell(cellOf("job"))}`);
    const job = agent.jobs.length;
    const isMatrix = filled > 0 || !header.columns.has("workload") || Array.isArray(agent.jobs[0]?.workload);
    if (job > 0 && isMatrix && !Array.isArray(agent.jobs[0].workload)) {
      throw fault("w1", `agent ${name} began with one workload for each job, in row ${agent.jobs[0].row}`);
    }
    const limit = isMatrix ? MAX_MATRIX_JOBS : MAX_LIST_JOBS;
    if (job >= limit) {
      const cause = `agent ${name} has more than ${limit} jobs, the limit for a ${isMatrix ? "matrix" : "list"}`;
      throw new TableFault(header, row, undefined, cause, { code: "limit_exceeded", path: `${path}workload` });
    }
    const read = (field: string, column: number | undefined, place = ""): Reading =>
      this.check(cells, row, column ?? -1, POSITIVE, field, () => `${path}${field}[${job}]${place}`);
    const workload = isMatrix
      ? header.positions.slice(0, filled || 1).map((column, i) => read("workload", column, `[${i}]`))
      : read("workload", header.columns.get("workload"));
    const factorColumn = cellOf("positionFactor") === "" ? undefined : header.columns.get("positionFactor");
    const positionFactor = factorColumn === undefined ? undefined : read("positionFactors", factorColumn);
    agent.jobs.push({ row, name: textOf(cellOf("job")), workload, positionFactor });
    this.textLength += agent.jobs[job].name.length;
  }

  /** Returns how many of these fields the row fills. */
  private addScalars(
    scalars: Scalars,
    rules: ReadonlyMap<string, Rule>,
    path: string,
    cells: Cell[],
    row: number,
  ): number {
    let filled = 0;
    for (const [field, rule] of rules) {
      const column = this.header.columns.get(field) ?? -1;
      if ((cells[column] ?? "") === "") continue;
      filled++;
      const value = this.check(cells, row, column, rule, field, () => path + field);
      const seen = scalars.get(field);
      if (!seen) scalars.set(field, [{ value, row }]);
      // One number has at most three readings (1234, "1.234" and "1,234"), so four are sure to hold a conflict.
      else if (seen.length < 4 && seen.every((other) => other.value !== value)) seen.push({ value, row });
    }
    return filled;
  }

  private check(cells: Cell[], row: number, column: number, rule: Rule, field: string, path: () => string): Reading {
    const cell = cells[column] ?? "";
    let value: Reading | undefined;
    const flag = rule.isFlag ? flagOf(textOf(cell)) : undefined;
    if (flag !== undefined) return String(flag);
    if (rule.words) value = rule === META ? textOf(cell) : textOf(cell).toLowerCase();
    else if (!(cell instanceof Date)) value = typeof cell === "number" ? cell : this.notation.read(cell);
    // Both readings of 1.234 are on the same side of 0 and of 1, which is all that the rules ask.
    const judged = typeof value === "string" && !rule.words ? Number(value.replace(",", ".")) : value;
    if (value !== undefined && judged !== undefined && rule.accepts(judged)) return value;
    const cause = `${field} must be ${rule.expected}, but is ${describeCell(typeof value === "number" ? value : cell)}`;
    throw new TableFault(this.header, row, column, cause, { path: path() });
  }
}
