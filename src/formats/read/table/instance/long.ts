// A long table has a row for each job and position, as pandas' `melt` and R's `pivot_longer` make it from a matrix.
import { AGENT_NAMES, type AgentName } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import { type Cell, describeCell, textOf } from "../cell.js";
import { rowOf } from "../header.js";
import { summaryLabelOf } from "../non-data.js";
import { type CellValue, ownCell, type Row } from "../row.js";
import { columnFlag } from "../titles.js";
import type { InstanceDraft } from "./draft.js";

const REMEDY = `If each row is a job of its own, use ${columnFlag("position", "")}`;

/** A position may keep the title that it had in the matrix, such as w2, or R's V2. NaN if the cell holds none. */
export function positionOf(cell: Cell): number {
  return Number(
    /^(?:(?:[wvxp]|workload|pos|position)[ _.]?)?(\d{1,6})(?:[.,]0*|st|nd|rd|th)?$/i.exec(textOf(cell))?.[1],
  );
}

export function positionCell({ header }: InstanceDraft, row: Row): Cell {
  return ownCell(row, header, header.at.position);
}

/** Each row's job. One with no name goes on with the job above, as under a merged cell. */
export function jobNamesOf(rows: Row[]): string[] {
  let above = "";
  return rows.map(({ name }) => (above = name.normalize() || above));
}

/** The agent's rows that have a single workload. */
export function listRowsOf(rows: Row[], agent: AgentName): Row[] {
  return rows.filter((row) => row.agent === agent && row.workload !== undefined && !Array.isArray(row.workload));
}

/** Whether jobs come again with other positions. If each row has a position of its own, the column only numbers them. */
export function isLong(draft: InstanceDraft): boolean {
  const { at, columns } = draft.header;
  if (at.position < 0 || at.job < 0) return false;
  return AGENT_NAMES.some((agent) => {
    const jobs = listRowsOf(draft.rows, agent).filter((row) => !Number.isNaN(positionOf(positionCell(draft, row))));
    const names = jobNamesOf(jobs);
    const count = new Set(names).size;
    if (names[0] === "" || jobs.length < Math.max(2, 1.5 * count)) return false;
    if (columns?.position) return true;
    const positions = jobs.map((row) => positionOf(positionCell(draft, row)));
    const pairs = new Set(names.map((name, i) => `${positions[i]} ${name}`));
    return count > 1 && pairs.size > count && new Set(positions).size < jobs.length;
  });
}

/**
 * In a long table, a summary is a row with a label such as "Total" and no position. If it names its agent and a job,
 * that must be the job above, as in "frame Total".
 */
export function withoutLabelledRows(draft: InstanceDraft): Row[] {
  const names = jobNamesOf(draft.rows);
  return draft.rows.filter((row, i) => {
    const cell = positionCell(draft, row);
    const isOwnJob = row.namesAgent && !(i > 0 && row.name.includes(names[i - 1]));
    const isSummary =
      Number.isNaN(positionOf(cell)) && (summaryLabelOf(textOf(cell)) ?? (!isOwnJob && summaryLabelOf(row.name)));
    if (isSummary) draft.notices.skippedRow(draft.header, row.row, "summary");
    return !isSummary;
  });
}

/** Folds an agent's rows, one for each job and position, into a row for each job. */
export class LongTable {
  private readonly draft: InstanceDraft;
  private readonly agent: AgentName;
  /** Positions count from 0 or from 1. */
  private readonly first: number;
  private readonly jobs = new Map<string, { index: number; rows: Row[]; byPosition: Map<number, Row> }>();
  private above = "";

  constructor(draft: InstanceDraft, agent: AgentName, rows: Row[]) {
    this.draft = draft;
    this.agent = agent;
    this.first = rows.some((row) => row.agent === agent && positionOf(positionCell(draft, row)) === 0) ? 0 : 1;
  }

  /** Returns the row's index in the matrix, such as `[2][0]`, if it has one. */
  add(row: Row): string | undefined {
    const { draft } = this;
    const { at } = draft.header;
    const name = (this.above = row.name.normalize() || this.above);
    if (name === "") return draft.fault(row, at.job, "each job of a long table needs a name");
    const job = this.jobs.get(name) ?? { index: this.jobs.size, rows: [], byPosition: new Map<number, Row>() };
    this.jobs.set(name, job);
    job.rows.push(row);
    // Melting a table leaves empty rows for the positions that only a larger agent has.
    if (row.workload === undefined) return undefined;
    const cell = positionCell(draft, row);
    const position = positionOf(cell);
    if (Number.isNaN(position)) {
      return draft.fault(row, at.position, `position must be a whole number, but is ${describeCell(cell)}`);
    }
    const other = job.byPosition.get(position);
    if (other) {
      const cause = `the job ${quoted(name)} also has position ${position} in ${rowOf(draft.header, other.row)}`;
      return draft.fault(row, at.position, `${cause}. ${REMEDY}`);
    }
    job.byPosition.set(position, row);
    return `[${job.index}][${position - this.first}]`;
  }

  rowsByJob(): Row[][] {
    return Array.from(this.jobs.values(), ({ rows }) => rows);
  }

  fold(): Row[] {
    const { draft, agent, first } = this;
    const { at } = draft.header;
    const last = first + this.jobs.size - 1;
    return Array.from(this.jobs, ([name, { index, rows, byPosition }]) => {
      const [row] = rows;
      const path = `agents.${agent}.workload[${index}]`;
      const refuse = (faulty: Row, cause: string): void => {
        const need = `agent ${agent} has ${this.jobs.size} jobs, so each needs positions ${first} to ${last}`;
        draft.fault(faulty, at.position, `${need}, but ${quoted(name)} ${cause}. ${REMEDY}`, { path });
      };
      const workload: number[] = [];
      for (let position = first; position <= last; position++) {
        const source = byPosition.get(position);
        if (!source) {
          refuse(row, `has no workload for position ${position}`);
          break;
        }
        const value = source.workload as CellValue;
        workload.push(draft.numberOf(value, source, at.workload, `${path}[${position - first}]`));
      }
      const extra = [...byPosition].find(([position]) => position > last);
      if (extra) refuse(extra[1], `also has position ${extra[0]}`);
      return { ...row, workload };
    });
  }
}
