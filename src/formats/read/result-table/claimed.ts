// One result, put together from its rows in a table.
import { AGENT_NAMES, type AgentName } from "../../../model/choices.js";
import { quoted } from "../../../model/rules.js";
import { type ResultError, setFieldValue } from "../../../model/result.js";
import type { Cell, RowMarks } from "../table/cell.js";
import type { TitledField, Reading, ResultColumns } from "./columns.js";

/** A result as a file claims it, not yet validated, or why it could not be read. */
export type ReadResult = { value: unknown; line?: number } | { error: ResultError };

export interface TableRow extends RowMarks {
  cells: Cell[];
  /** As a spreadsheet numbers it, from 1. */
  row: number;
}

type Job = Record<string, unknown> & { agent: AgentName };

const allHave = (field: "start" | "position", jobs: Job[]): boolean =>
  jobs.every((job) => typeof job[field] === "number");

function byPosition(jobs: Job[]): Job[] {
  return allHave("position", jobs) ? jobs.sort((a, b) => Number(a.position) - Number(b.position)) : jobs;
}

/** Rounded starts may be equal. Then the rows' own order decides, or the agents' if the rows were sorted otherwise. */
function inRunningOrder(jobs: Job[], order: unknown): Job[] {
  if (!allHave("start", jobs) || jobs.every((job, at) => !(Number(job.start) > Number(jobs[at + 1]?.start))))
    return jobs;
  const turnOf = ({ agent }: Job): number => String(order).indexOf(agent);
  return jobs.toSorted((a, b) => Number(a.start) - Number(b.start) || turnOf(a) - turnOf(b));
}

/** One result, gathered from its rows. What the rows repeat is kept once. */
export class ClaimedResult {
  readonly index: Reading;
  rows = 0;
  readonly #columns: ResultColumns;
  readonly #first: TableRow;
  // Each of these holds a reading for each of the fields that `columns` lists.
  readonly #readings: Reading[] = [];
  readonly #agents: Record<AgentName, Reading[]> = { A: [], B: [] };
  readonly #jobs: { agent: AgentName; position: Reading; readings: Reading[] }[] = [];
  readonly #tally = { A: { count: 0, highest: 0 }, B: { count: 0, highest: 0 } };
  #fault: ReadResult | undefined;

  constructor(columns: ResultColumns, first: TableRow) {
    [this.#columns, this.#first] = [columns, first];
    this.index = columns.figure(first.cells, "index");
  }

  add({ cells, row, damage }: TableRow): void {
    const columns = this.#columns;
    this.rows++;
    if (damage) return this.#refuse(row, damage.cause);
    this.#agree(this.#readings, columns.ofResult, cells);
    if (!columns.hasJobs) {
      for (const agent of AGENT_NAMES) this.#agree(this.#agents[agent], columns.ofAgent[agent], cells);
      return;
    }
    const spelt = columns.text(cells, "agent");
    if (spelt === undefined && columns.text(cells, "job") === undefined) return;
    const agent = spelt?.toUpperCase();
    if (agent !== "A" && agent !== "B") return this.#refuse(row, `agent must be A or B, but is ${quoted(spelt ?? "")}`);
    this.#agree(this.#agents[agent], columns.ofAgent[agent], cells);
    const readings = columns.ofJob.map((column) => columns.read(cells, column));
    this.#jobs.push({ agent, position: columns.figure(cells, "position"), readings });
    const tally = this.#tally[agent];
    tally.count++;
    tally.highest = Math.max(tally.highest, Number(columns.figure(cells, "job")));
  }

  /**
   * Whether nothing shows that rows are missing: there is no schedule, or each agent has jobs 1 to n. A result
   * with one agent cannot be told from one whose rows for B come later, so it is held as those of a sorted table are.
   */
  get looksWhole(): boolean {
    return (
      this.#jobs.length === 0 || Object.values(this.#tally).every(({ count, highest }) => count > 0 && highest <= count)
    );
  }

  /** Whether this row begins a second result for the same instance. */
  isRepeatedBy({ cells }: TableRow): boolean {
    const { count } = this.#tally[this.#columns.text(cells, "agent")?.toUpperCase() === "B" ? "B" : "A"];
    return this.looksWhole && !(count > 0 && Number(this.#columns.figure(cells, "job")) > count);
  }

  finish(): ReadResult {
    if (this.#fault) return this.#fault;
    const columns = this.#columns;
    const { cells, row } = this.#first;
    const result = this.#filled({}, columns.ofResult, this.#readings);
    const jobs = inRunningOrder(
      this.#jobs.map(({ agent, position, readings }) =>
        this.#filled({ agent, position: columns.settled(position) }, columns.ofJob, readings),
      ),
      result.order,
    );
    const pattern = jobs.map(({ agent }) => agent).join("");
    // Without starts, rows that are mixed in spite of an order may just have been sorted.
    const showsPattern = result.order === undefined || result.lowerBound !== undefined || allHave("start", jobs);
    if (/AB+A|BA+B/.test(pattern) && showsPattern) result.pattern = pattern;
    if (columns.hasJobs) result.order ??= /BA+$/.test(pattern) ? "BA" : "AB";

    const [A, B] = AGENT_NAMES.map((name) => {
      const schedule = columns.hasJobs
        ? { jobs: byPosition(jobs.filter(({ agent }) => agent === name)) }
        : { sequence: columns.text(cells, `sequence${name}`)?.match(/\S+/g)?.map(Number) ?? [] };
      return this.#filled(schedule, columns.ofAgent[name], this.#agents[name]);
    });
    const value = Object.assign(result, {
      index: columns.settled(this.index),
      id: columns.text(cells, "id"),
      meta: columns.text(cells, "meta"),
      varied: Object.fromEntries(columns.varied.map((path) => [path, columns.settled(columns.setting(cells, path))])),
      agents: { A, B },
    });
    return { value, line: row };
  }

  /** Where rows differ, the reading becomes a text that names the first two, which no check accepts. */
  #agree(readings: Reading[], fields: TitledField[], cells: Cell[]): void {
    fields.forEach((column, at) => {
      const [known, reading] = [readings[at], this.#columns.read(cells, column)];
      if (reading === undefined || reading === known || String(known).includes(" and ")) return;
      readings[at] = known === undefined ? reading : `${known} and ${reading}`;
    });
  }

  #filled<Holder extends Record<string, unknown>>(
    holder: Holder,
    fields: TitledField[],
    readings: Reading[],
  ): Holder & Record<string, unknown> {
    fields.forEach(({ field }, at) => {
      const reading = readings[at];
      if (reading === undefined) return;
      setFieldValue(holder, field, field.type === "text" ? reading : this.#columns.settled(reading));
    });
    return holder;
  }

  #refuse(row: number, cause: string): void {
    this.#fault ??= { error: { code: "syntax_error", message: `Row ${row}: ${cause}`, line: row } };
  }
}
