// The second step of a join: the rows of each instance go, one after another, to the code that reads any table. They
// keep the order of the parts, and of the rows within each, so the outcome is that of the parts put end to end.
import type { Entry } from "../../../model/entry.js";
import { faultsOf, withFaults } from "../../../model/faults.js";
import type { ResultError } from "../../../model/result.js";
import { quoted } from "../../../model/rules.js";
import { takingTurns } from "../bytes.js";
import type { Source } from "../source.js";
import { spellsMissing } from "../spellings.js";
import { Assembler } from "../table/assemble.js";
import { cellAt, textOf } from "../table/cell.js";
import { type Header, placeOf, readHeader } from "../table/header.js";
import { positionOf } from "../table/instance/long.js";
import { agentOf } from "../table/row.js";
import { columnFlag } from "../table/titles.js";
import { JoinedTable } from "./joined-table.js";
import { type RankedEntry, spillSorted } from "./merge.js";
import { type BucketRange, type Load, Partition } from "./partition.js";
import type { Scratch, SpilledRun } from "./scratch.js";
import { type PartTable, readRow, type SpilledRow } from "./spill-rows.js";

/** Builds the instances of some buckets, and gives the runs that hold them. */
export async function buildInstances(
  scratch: Scratch,
  rowRuns: SpilledRun[],
  buckets: BucketRange,
  source: Source,
  loadBytes?: number,
): Promise<SpilledRun[]> {
  if (rowRuns.length === 0) return [];
  const partition = await Partition.open<PartTable>(scratch, rowRuns, buckets);
  const table = new JoinedTable(partition.tables);
  const runs: SpilledRun[] = [];
  for await (const load of partition.loads(loadBytes)) {
    runs.push(await spillSorted(scratch, await new LoadBuilder(table, load, source).build()));
  }
  return runs;
}

interface JoinedRow extends SpilledRow {
  part: number;
}

/** The assembler knows a row by its number in the load, from 0. */
class LoadBuilder {
  readonly #table: JoinedTable;
  readonly #load: Load;
  readonly #assembler: Assembler;
  readonly #header: Header;
  readonly #source: Source;
  /** By that number, each row's part and where its cells start. */
  readonly #origins: number[] = [];
  readonly #firstRows = new Map<number, number>();
  readonly #built: RankedEntry[] = [];

  constructor(table: JoinedTable, load: Load, source: Source) {
    [this.#table, this.#load, this.#source] = [table, load, source];
    const { label: file, isRecords, commaSeparated, titles } = table;
    const nameRow = (number: number): string => {
      const { part, row } = this.#rowAt(number);
      return table.nameRow(part, row);
    };
    const options = { file, columns: source.columns, onNotice: source.onNotice, isRecords, nameRow };
    this.#header = readHeader(titles, 1, undefined, options);
    this.#assembler = new Assembler({ ...options, commaSeparated, mayBeEmpty: true });
    this.#assembler.beginTable(titles, 1);
  }

  async build(): Promise<RankedEntry[]> {
    const assembler = this.#assembler;
    const endTurn = takingTurns();
    for (const [id, records] of this.#load.records) {
      this.#add(id, records);
      if (!assembler.isFull) continue;
      await this.#release(false);
      await endTurn();
    }
    await this.#release(true);
    return this.#built;
  }

  async #release(all: boolean): Promise<void> {
    for await (const group of this.#assembler.release(all)) for (const entry of group) this.#keep(entry);
  }

  #rowAt(number: number): JoinedRow {
    return Object.assign(readRow(this.#load.reader, this.#origins[2 * number + 1]), { part: this.#origins[2 * number] });
  }

  #add(id: string, records: number[]): void {
    const { parts } = this.#table;
    const { instance } = this.#header.at;
    const first = this.#origins.length / 2;
    const rows: SpilledRow[] = [];
    let isScattered = false;
    let isSplit = false;
    for (let at = 0; at < records.length; at += 2) {
      const part = records[at];
      const row = readRow(this.#load.reader, records[at + 1]);
      this.#table.align(part, row);
      // It may be a sheet's name, or a merged cell.
      if (id !== "" && !row.cells[instance]) row.cells[instance] = id;
      isSplit ||= parts[part].file !== parts[records[0]].file;
      isScattered ||= at > 0 && row.row !== rows[rows.length - 1].row + 1;
      this.#origins.push(part, records[at + 1]);
      rows.push(row);
    }
    // Whether it is a name was settled when it was spilled.
    if (spellsMissing(id)) for (const row of rows) ((row.marks ??= {}).quoted ??= [])[instance] = true;
    const order = [...rows.keys()];
    let fault = isSplit || isScattered ? this.#findRepeatedJob(rows, first) : undefined;
    if (isSplit) fault ??= this.#settleOrder(rows, first, order);
    if (fault) {
      const text = Buffer.from(JSON.stringify({ id: id || undefined }));
      return this.#keep({ text, line: first, error: fault });
    }
    // An instance's place is that of its first row in the files, even if that is no longer its first.
    if (order[0] > 0) this.#firstRows.set(first + order[0], first);
    for (const at of order) this.#assembler.addRow(rows[at].cells, first + at, rows[at].marks);
  }

  #faultAt(number: number, column: number, cause: string): ResultError {
    return { code: "invalid_instance", message: `${placeOf(this.#header, number, column)}: ${cause}`, line: number };
  }

  /** A part that was written twice, or two instances with one id, would otherwise double the jobs. */
  #findRepeatedJob(rows: SpilledRow[], first: number): ResultError | undefined {
    const { at } = this.#header;
    const seen = { A: new Map<string, number>(), B: new Map<string, number>() };
    for (let i = 0; i < rows.length && at.job >= 0; i++) {
      const { cells } = rows[i];
      const agent = agentOf(cellAt(cells, at.agent));
      const name = textOf(cellAt(cells, at.job));
      if (!agent || name === "" || spellsMissing(name)) continue;
      const key = at.position < 0 ? name : `${textOf(cellAt(cells, at.position))} ${name}`;
      const other = seen[agent].get(key);
      if (other === undefined) seen[agent].set(key, i);
      else {
        const cause = `the job ${quoted(name)} is also in ${this.#header.nameRow!(first + other)}. Do two instances have the same name?`;
        return { ...this.#faultAt(first + i, at.job, cause), path: `agents.${agent}.jobNames` };
      }
    }
    return undefined;
  }

  /** Rows in several files have no order of their own. This deals with all that a table says by the order of its rows. */
  #settleOrder(rows: SpilledRow[], first: number, order: number[]): ResultError | undefined {
    const { at, columns, file } = this.#header;
    const tell = (message: string): void => this.#source.onNotice?.(`${file}: ${message}`);
    if (!this.#table.hasIds) {
      tell('read all rows as one instance, since no column is called "instance". If each file is one, use --no-join-files');
    }
    if (at.job < 0) tell('numbered the jobs in the order of the files and their rows. To name them, add a column "job"');
    if (at.positionFactor < 0 || columns?.position === "") return undefined;
    const partOf = (i: number): string => this.#table.parts[this.#origins[2 * (first + i)]].file;
    const withFactors = order.filter((i) => cellAt(rows[i].cells, at.positionFactor) !== "");
    const firstOf = new Map<string | undefined, number>();
    const apart = withFactors.find((i) => {
      const agent = agentOf(cellAt(rows[i].cells, at.agent));
      if (!firstOf.has(agent)) firstOf.set(agent, i);
      return partOf(i) !== partOf(firstOf.get(agent)!);
    });
    if (apart === undefined) return undefined;
    const positions = rows.map(({ cells }) => positionOf(cellAt(cells, at.position)));
    if (withFactors.every((i) => positions[i] >= 0)) {
      order.sort((one, other) => (positions[one] || 0) - (positions[other] || 0));
      return undefined;
    }
    const cause =
      "a position factor belongs to its row's place among its agent's rows, but those lie in several files. " +
      `Number them in a column "position", or use ${columnFlag("position", "")} if the files and rows are in order`;
    return this.#faultAt(first + apart, at.positionFactor, cause);
  }

  /** Turns the numbers of rows back into files and lines. */
  #keep(entry: Entry): void {
    const { parts } = this.#table;
    const { part, row, line } = this.#rowAt(this.#firstRows.get(entry.line!) ?? entry.line!);
    if (entry.error) {
      const faults = faultsOf({ error: entry.error, errors: entry.errors }).map((fault) => {
        if (fault.line === undefined) return fault;
        const origin = this.#rowAt(fault.line);
        return { ...fault, file: parts[origin.part].file, line: origin.line };
      });
      Object.assign(entry, withFaults(faults));
    }
    this.#built.push({ rank: part * 2 ** 32 + row, entry: { ...entry, file: parts[part].file, line } });
  }
}
