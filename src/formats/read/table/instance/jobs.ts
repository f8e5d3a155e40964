import type { AgentName } from "../../../../model/choices.js";
import { OF_AGENT } from "../../../../model/fields.js";
import { MAX_LIST_JOBS, MAX_MATRIX_JOBS } from "../../../../model/instance.js";
import { quoted } from "../../../../model/rules.js";
import { type Cell, describeCell, isSpreadsheetError } from "../cell.js";
import { type FieldColumn, rowOf } from "../header.js";
import { isBad, type Row } from "../row.js";
import type { InstanceDraft } from "./draft.js";
import { JobValues } from "./job-values.js";
import type { LongTable } from "./long.js";

/** One agent's jobs: checked as their rows are added, and then written as JSON. */
export class Jobs {
  rows: Row[] = [];
  /** Rows with neither a name nor a workload. Each holds the agent's values, or is a job that lost its workload. */
  readonly bareRows: Row[] = [];
  private isMatrix = false;
  private readonly draft: InstanceDraft;
  private readonly agent: AgentName;
  private readonly long: LongTable | undefined;

  constructor(draft: InstanceDraft, agent: AgentName, long: LongTable | undefined) {
    this.draft = draft;
    this.agent = agent;
    this.long = long;
  }

  private get path(): string {
    return `agents.${this.agent}`;
  }

  /** Returns false if the row is one too many. */
  add(row: Row): boolean {
    const { draft, rows, long } = this;
    const { at, positions } = draft.header;
    const { name, workload, positionFactor } = row;
    if (row.hasSingleValues && name === "" && workload === undefined && positionFactor === undefined) {
      this.bareRows.push(row);
      return true;
    }
    if (isSpreadsheetError(name)) draft.fault(row, at.job, `the name is ${describeCell(name)}`);
    const isWide = Array.isArray(workload);
    if (rows.length === 0) this.isMatrix = !long && (isWide || at.workload < 0);
    if (isWide && !this.isMatrix) {
      const form = long ? "each job and position" : "each job";
      const where = rowOf(draft.header, (rows[0] ?? row).row);
      draft.fault(row, positions[0], `agent ${this.agent} began with one workload for ${form}, in ${where}`);
    } else if (long) {
      const index = long.add(row);
      if (index !== undefined && isBad(workload)) this.badCell(row, at.workload, "workload", workload.cell, index);
    } else {
      const limit = this.isMatrix ? MAX_MATRIX_JOBS : MAX_LIST_JOBS;
      if (rows.length >= limit) {
        const cause = `agent ${this.agent} has more than ${limit} jobs, the limit for a ${this.isMatrix ? "matrix" : "list"}`;
        draft.fault(row, -1, cause, { code: "limit_exceeded", path: `${this.path}.workload` });
        return false;
      }
      if (typeof workload !== "number" || this.isMatrix) this.checkWorkload(row, rows.length);
    }
    if (isBad(positionFactor)) {
      this.badCell(row, at.positionFactor, "positionFactors", positionFactor.cell, `[${rows.length}]`);
    }
    rows.push(row);
    return true;
  }

  private checkWorkload(row: Row, job: number): void {
    const { at, positions } = this.draft.header;
    const { workload } = row;
    if (Array.isArray(workload)) {
      for (let i = 0; i < workload.length; i++) {
        const value = workload[i];
        if (isBad(value)) this.badCell(row, positions[i], "workload", value.cell, `[${job}][${i}]`);
      }
    } else if (this.isMatrix) this.badCell(row, positions[0], "workload", row.placeholder, `[${job}][0]`);
    else if (workload === undefined || isBad(workload)) {
      this.badCell(row, at.workload, "workload", workload?.cell ?? row.placeholder, `[${job}]`);
    }
  }

  private badCell(row: Row, column: number, field: keyof typeof OF_AGENT, cell: Cell, index: string): void {
    this.draft.badValue(row, column, field, OF_AGENT[field], cell, `${this.path}.${field}${index}`);
  }

  /** JSON members for the jobs' values in these columns, each followed by a comma. Their fields are put in `outline`. */
  valuesAsJson(columns: FieldColumn[], outline: Record<string, unknown>): string {
    if (columns.length === 0) return "";
    const jobs = this.long?.rowsByJob() ?? this.rows.map((row) => [row]);
    return new JobValues(this.draft, this.agent, jobs, this.bareRows).asJson(columns, outline);
  }

  /** The same for their names and position factors. From here on, `rows` has one for each job. */
  listsAsJson(): string {
    const { rows } = this;
    if (this.long) this.rows = this.long.fold();
    return this.namesAsJson() + this.factorsAsJson(rows);
  }

  private namesAsJson(): string {
    const { draft, rows } = this;
    const [bareRow] = this.bareRows;
    if (bareRow && rows.some(({ name }) => name === "")) {
      this.badCell(bareRow, draft.workloadColumn(rows[0]), "workload", "", "");
    }
    if (rows.every(({ name }) => name === "")) return "";
    if (draft.scattered) this.checkRepeatedNames();
    return `"jobNames":${JSON.stringify(rows.map(({ name }) => name))},`;
  }

  /** Rows that lie apart and repeat a job are probably two instances with one id. */
  private checkRepeatedNames(): undefined {
    const { draft } = this;
    const seen = new Map<string, Row>();
    for (const row of this.rows) {
      const other = seen.get(row.name);
      if (row.name !== "") seen.set(row.name, row);
      if (!other) continue;
      const cause = `the job ${quoted(row.name)} is also in ${rowOf(draft.header, other.row)}. Do two instances have the same name?`;
      return draft.fault(row, draft.header.at.job, cause, { path: `${this.path}.jobNames` });
    }
  }

  private factorsAsJson(rows: Row[]): string {
    const { draft } = this;
    const column = draft.header.at.positionFactor;
    const first = column < 0 ? undefined : rows.find((row) => row.positionFactor !== undefined);
    if (!first) return "";
    const path = `${this.path}.positionFactors`;
    if (this.isMatrix || this.long) {
      const other = this.long ? "a row for each position" : "w1, w2, …";
      draft.fault(first, column, `position factors go with workload, not with ${other}`, { path });
      return "";
    }
    const factors = rows.map((row, i) => {
      if (typeof row.positionFactor === "number") return row.positionFactor;
      if (row.positionFactor !== undefined) return draft.numberOf(row.positionFactor, row, column, `${path}[${i}]`);
      return draft.fault(row, column, "fill it in every row of an agent, or in none", { path: `${path}[${i}]` });
    });
    return `"positionFactors":[${factors.join()}],`;
  }

  /** `isCounted` is false if a row was given to no agent, so that the number of jobs is unknown. */
  workloadAsJson(job: number, isCounted: boolean): string {
    const { draft } = this;
    const row = this.rows[job];
    const { workload } = row;
    if (typeof workload === "number" || workload === undefined) return String(workload);
    const { at, positions, titles } = draft.header;
    const path = (): string => `${this.path}.workload[${job}]`;
    if (!Array.isArray(workload)) return String(draft.numberOf(workload, row, at.workload, path()));
    const jobs = this.rows.length;
    if (workload.length !== jobs && this.isMatrix && isCounted) {
      const first = /\D0+\W*$/.test(titles[positions[0]]) ? 0 : 1;
      const cause = `agent ${this.agent} has ${jobs} jobs, so each needs w${first} to w${first + jobs - 1}, but this row fills ${workload.length}`;
      draft.fault(row, positions[Math.min(workload.length, jobs)] ?? -1, cause, { path: path() });
    }
    if (workload.every((value) => typeof value === "number")) return JSON.stringify(workload);
    return JSON.stringify(workload.map((value, i) => draft.numberOf(value, row, positions[i], `${path()}[${i}]`)));
  }
}
