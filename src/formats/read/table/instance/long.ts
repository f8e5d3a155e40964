import { AGENT_NAMES, type AgentName } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import { type Cell, describeCell, textOf } from "../cell.js";
import type { Draft } from "./draft.js";
import { rowOf } from "../header.js";
import { labelOf } from "../labels.js";
import type { Row, Value } from "../row.js";
import type { Skipped } from "../skipped.js";
import { columnFlag } from "../titles.js";

/** A melted table has the wide one's titles for its positions, such as w2, or R's V2. NaN if the cell is none. */
export function positionOf(cell: Cell): number {
  return Number(
    /^(?:(?:[wvxp]|workload|pos|position)[ _.]?)?(\d{1,6})(?:[.,]0*|st|nd|rd|th)?$/i.exec(textOf(cell))?.[1],
  );
}

/** Each row's job. One with no name goes on with the job above, as under a merged cell. */
export function jobNamesOf(rows: Row[]): string[] {
  let above = "";
  return rows.map(({ name }) => (above = name.normalize() || above));
}

export function listRowsOf(rows: Row[], agent: AgentName): Row[] {
  return rows.filter((row) => row.agent === agent && row.workload !== undefined && !Array.isArray(row.workload));
}

/** Whether jobs come again with other positions. Where each row has a number of its own, it numbers a list. */
export function isLong({ header, rows }: Draft): boolean {
  const { at, own, columns } = header;
  if (at.position < 0 || at.job < 0) return false;
  const place = own.indexOf(at.position);
  return AGENT_NAMES.some((agent) => {
    const jobs = listRowsOf(rows, agent).filter((row) => !Number.isNaN(positionOf(row.own[place])));
    const names = jobNamesOf(jobs);
    const count = new Set(names).size;
    if (names[0] === "" || jobs.length < Math.max(2, 1.5 * count)) return false;
    if (columns?.position) return true;
    const positions = jobs.map((row) => positionOf(row.own[place]));
    const pairs = new Set(names.map((name, i) => `${positions[i]} ${name}`));
    return count > 1 && pairs.size > count && new Set(positions).size < jobs.length;
  });
}

/** In a long table, a summary has a label and no position. */
export function withoutLabelled(draft: Draft, skipped: Skipped): Row[] {
  const { header, rows } = draft;
  const place = header.own.indexOf(header.at.position);
  return rows.filter((row) => {
    const position = row.own[place];
    const isSummary = Number.isNaN(positionOf(position)) && (labelOf(row.name) ?? labelOf(textOf(position)));
    if (isSummary) skipped.row(header, row.row, "summary");
    return !isSummary;
  });
}

/** Folds an agent's rows, one for each job and position, into a row for each job. */
export class LongTable {
  private readonly draft: Draft;
  private readonly agent: AgentName;
  private readonly place: number;
  private readonly first: number;
  private readonly jobs = new Map<string, { index: number; row: Row; cells: Map<number, Row> }>();
  private above = "";

  constructor(draft: Draft, agent: AgentName, rows: Row[]) {
    this.draft = draft;
    this.agent = agent;
    this.place = draft.header.own.indexOf(draft.header.at.position);
    this.first = rows.some((row) => row.agent === agent && positionOf(row.own[this.place]) === 0) ? 0 : 1;
  }

  /** Returns the row's place in the matrix, such as `[2][0]`, if it has one. */
  add(row: Row): string | undefined {
    const { draft } = this;
    const { at } = draft.header;
    const refuse = (column: number, cause: string): undefined => {
      draft.fault(row, column, cause);
    };
    const name = (this.above = row.name.normalize() || this.above);
    if (name === "") return refuse(at.job, "each job of a long table needs a name");
    const job = this.jobs.get(name) ?? { index: this.jobs.size, row, cells: new Map<number, Row>() };
    this.jobs.set(name, job);
    // Melting a table leaves empty rows for the positions that only a larger agent has.
    if (row.workload === undefined) return undefined;
    const position = positionOf(row.own[this.place]);
    if (Number.isNaN(position)) {
      const cause = `position must be a whole number, but is ${describeCell(row.own[this.place])}`;
      return refuse(at.position, cause);
    }
    const other = job.cells.get(position);
    if (other) {
      const cause = `the job ${quoted(name)} also has position ${position} in ${rowOf(draft.header, other.row)}. ${WAY_OUT}`;
      return refuse(at.position, cause);
    }
    job.cells.set(position, row);
    return `[${job.index}][${position - this.first}]`;
  }

  /** `settle` gives a cell's number, or reports why it has none. */
  fold(settle: (value: Value, row: Row, place: string) => number): Row[] {
    const { draft, agent, first } = this;
    const last = first + this.jobs.size - 1;
    return Array.from(this.jobs, ([name, { index, row, cells }]) => {
      const refuse = (at: Row, cause: string): void => {
        const need = `agent ${agent} has ${this.jobs.size} jobs, so each needs positions ${first} to ${last}`;
        const path = `agents.${agent}.workload[${index}]`;
        draft.fault(at, draft.header.at.position, `${need}, but ${quoted(name)} ${cause}. ${WAY_OUT}`, { path });
      };
      const workload: number[] = [];
      for (let position = first; position <= last; position++) {
        const cell = cells.get(position);
        if (!cell) {
          refuse(row, `has no workload for position ${position}`);
          break;
        }
        workload.push(settle(cell.workload as Value, cell, `[${index}][${position - first}]`));
      }
      const extra = [...cells].find(([position]) => position > last);
      if (extra) refuse(extra[1], `also has position ${extra[0]}`);
      return { ...row, workload };
    });
  }
}

const WAY_OUT = `If each row is a job of its own, use ${columnFlag("position", "")}`;
