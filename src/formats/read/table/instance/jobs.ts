import type { AgentName } from "../../../../model/choices.js";
import { POSITIVE, quoted } from "../../../../model/rules.js";
import { MAX_LIST_JOBS, MAX_MATRIX_JOBS } from "../../../../model/limits.js";
import { describeCell, isSpreadsheetError } from "../cell.js";
import type { Draft } from "./draft.js";
import { rowOf } from "../header.js";
import type { LongTable } from "./long.js";
import { isBad, type Row, type Value } from "../row.js";
import type { Settle } from "./settings.js";

/** One agent's jobs: checked as their rows are added, and then written as JSON. */
export class Jobs {
  rows: Row[] = [];
  /** A row with neither a name nor a workload: the agent's settings, or a job whose workload was left out. */
  private bareRow: Row | undefined;
  private isMatrix = false;
  private readonly draft: Draft;
  private readonly agent: AgentName;
  private readonly long: LongTable | undefined;

  constructor(draft: Draft, agent: AgentName, long: LongTable | undefined) {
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
    if (row.settings && name === "" && workload === undefined && positionFactor === undefined) {
      this.bareRow ??= row;
      return true;
    }
    if (isSpreadsheetError(name)) draft.fault(row, at.job, `the name is ${describeCell(name)}`);
    const isWide = Array.isArray(workload);
    if (rows.length === 0) this.isMatrix = !long && (isWide || at.workload < 0);
    if (isWide && !this.isMatrix) {
      const form = long ? "each job and position" : "each job";
      const cause = `agent ${this.agent} began with one workload for ${form}, in ${rowOf(draft.header, (rows[0] ?? row).row)}`;
      draft.fault(row, positions[0], cause);
    } else if (long) {
      const place = long.add(row);
      if (place !== undefined && isBad(workload)) this.refuse(workload, row, at.workload, "workload", place);
    } else {
      const limit = this.isMatrix ? MAX_MATRIX_JOBS : MAX_LIST_JOBS;
      if (rows.length >= limit) {
        const cause = `agent ${this.agent} has more than ${limit} jobs, the limit for a ${this.isMatrix ? "matrix" : "list"}`;
        draft.fault(row, -1, cause, { code: "limit_exceeded", path: `${this.path}.workload` });
        return false;
      }
      if (typeof workload !== "number" || this.isMatrix) this.checkWorkload(row, rows.length);
    }
    if (isBad(positionFactor))
      this.refuse(positionFactor, row, at.positionFactor, "positionFactors", `[${rows.length}]`);
    rows.push(row);
    return true;
  }

  private checkWorkload(row: Row, job: number): void {
    const { at, positions } = this.draft.header;
    const { workload } = row;
    if (Array.isArray(workload)) {
      for (let i = 0; i < workload.length; i++) {
        if (isBad(workload[i])) this.refuse(workload[i], row, positions[i], "workload", `[${job}][${i}]`);
      }
    } else if (this.isMatrix) this.refuse({ cell: row.gap }, row, positions[0], "workload", `[${job}][0]`);
    else if (workload === undefined || isBad(workload))
      this.refuse(workload ?? { cell: row.gap }, row, at.workload, "workload", `[${job}]`);
  }

  private refuse(value: Value | undefined, row: Row, column: number, field: string, place: string): void {
    const cause = `${field} must be ${POSITIVE.expected}, but is ${describeCell(isBad(value) ? value.cell : "")}`;
    this.draft.fault(row, column, cause, { path: `${this.path}.${field}${place}` });
  }

  /** The members before the workloads, each followed by a comma. */
  detailsAsJson(settle: Settle): string {
    const { long, draft } = this;
    const { rows } = this;
    const column = draft.header.at.workload;
    if (long) this.rows = long.fold((value, row, place) => settle(value, row, column, `${this.path}.workload${place}`));
    return this.namesAsJson() + this.factorsAsJson(rows, settle);
  }

  private namesAsJson(): string {
    const { draft, rows, bareRow } = this;
    if (bareRow && rows.some(({ name }) => name === "")) {
      this.refuse(undefined, bareRow, draft.workloadColumn(rows[0]), "workload", "");
    }
    if (rows.every(({ name }) => name === "")) return "";
    const seen = draft.scattered ? new Map<string, Row>() : undefined;
    for (const row of seen ? rows : []) {
      const other = row.name === "" ? undefined : seen?.get(row.name);
      seen?.set(row.name, row);
      if (!other) continue;
      const cause = `the job ${quoted(row.name)} is also in ${rowOf(draft.header, other.row)}. Do two instances have the same name?`;
      draft.fault(row, draft.header.at.job, cause, { path: `${this.path}.jobNames` });
      break;
    }
    return `"jobNames":${JSON.stringify(rows.map(({ name }) => name))},`;
  }

  private factorsAsJson(rows: Row[], settle: Settle): string {
    const column = this.draft.header.at.positionFactor;
    const first = column < 0 ? undefined : rows.find((row) => row.positionFactor !== undefined);
    if (!first) return "";
    const path = `${this.path}.positionFactors`;
    if (this.isMatrix || this.long) {
      const other = this.long ? "a row for each position" : "w1, w2, …";
      this.draft.fault(first, column, `position factors go with workload, not with ${other}`, { path });
      return "";
    }
    const factors = rows.map((row, i) => {
      if (typeof row.positionFactor === "number") return row.positionFactor;
      if (row.positionFactor !== undefined) return settle(row.positionFactor, row, column, `${path}[${i}]`);
      this.draft.fault(row, column, "fill it in every row of an agent, or in none", { path: `${path}[${i}]` });
      return NaN;
    });
    return `"positionFactors":[${factors.join()}],`;
  }

  /** `isCounted` is false if a row could not be placed, so that the number of jobs is unknown. */
  workloadAsJson(job: number, settle: Settle, isCounted: boolean): string {
    const row = this.rows[job];
    const { workload } = row;
    if (typeof workload === "number" || workload === undefined) return String(workload);
    const { at, positions, titles } = this.draft.header;
    const path = (): string => `${this.path}.workload[${job}]`;
    if (!Array.isArray(workload)) return String(settle(workload, row, at.workload, path()));
    const jobs = this.rows.length;
    if (workload.length !== jobs && this.isMatrix && isCounted) {
      const first = /\D0+\W*$/.test(titles[positions[0]]) ? 0 : 1;
      const cause = `agent ${this.agent} has ${jobs} jobs, so each needs w${first} to w${first + jobs - 1}, but this row fills ${workload.length}`;
      this.draft.fault(row, positions[Math.min(workload.length, jobs)] ?? -1, cause, { path: path() });
    }
    if (workload.every((value) => typeof value === "number")) return JSON.stringify(workload);
    return JSON.stringify(workload.map((value, i) => settle(value, row, positions[i], `${path()}[${i}]`)));
  }
}
