import type { AgentName } from "../../../model/choices.js";
import { quoted } from "../../../model/rules.js";
import type { ReadResult } from "../results.js";
import type { Cell, RowMarks } from "../table/cell.js";
import type { Reading, ResultColumns } from "./columns.js";

export interface TableRow extends Pick<RowMarks, "damage"> {
  cells: Cell[];
  /** As a spreadsheet numbers it, from 1. */
  row: number;
}

const WORDS = ["status", "method", "clock", "order"];
const FIGURES = ["cost", "bound", "lowerBound", "blocksCost", "solveSeconds"];
const INSTANCE_WORDS = [...WORDS, "optimality", "pattern", "sequenceA", "sequenceB"];
const INSTANCE_FIGURES = [
  ...FIGURES,
  "costB",
  "makespan",
  "minBound",
  "slackA",
  "slackB",
  "publishedCostA",
  "publishedCostB",
];
const JOB_FIGURES = [
  "position",
  "job",
  "resource",
  "start",
  "processingTime",
  "completion",
  "dueDate",
  "earliness",
  "tardiness",
] as const;

type Job = Partial<Record<(typeof JOB_FIGURES)[number], Reading>> & { agent: string };

const allHave = (field: "start" | "position", jobs: Job[]): boolean =>
  jobs.every((job) => typeof job[field] === "number");

function byPosition(jobs: Job[]): Job[] {
  return allHave("position", jobs) ? jobs.sort((a, b) => Number(a.position) - Number(b.position)) : jobs;
}

/** Rounded starts may be equal. Then the rows' own order decides, or the agents' if the rows were sorted otherwise. */
function inRunningOrder(jobs: Job[], order: Reading): Job[] {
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
  readonly #line: number;
  readonly #words: Record<string, Reading>;
  readonly #figures: Record<string, Reading> = {};
  readonly #varied: Reading[];
  readonly #jobs: Job[] = [];
  readonly #tally = { A: { count: 0, highest: 0 }, B: { count: 0, highest: 0 } };
  #fault: ReadResult | undefined;

  constructor(columns: ResultColumns, { cells, row }: TableRow) {
    [this.#columns, this.#line] = [columns, row];
    this.index = columns.figure(cells, "index");
    this.#words = { id: columns.text(cells, "id"), meta: columns.text(cells, "meta") };
    this.#varied = columns.varied.map((path) => columns.setting(cells, path));
  }

  add({ cells, row, damage }: TableRow): void {
    const columns = this.#columns;
    this.rows++;
    if (damage) return this.#refuse(row, damage.cause);
    for (const field of columns.hasJobs ? WORDS : INSTANCE_WORDS) agree(this.#words, field, columns.text(cells, field));
    for (const field of columns.hasJobs ? FIGURES : INSTANCE_FIGURES)
      agree(this.#figures, field, columns.figure(cells, field));
    if (!columns.hasJobs) return;
    const spelt = columns.text(cells, "agent");
    if (spelt === undefined && columns.text(cells, "job") === undefined) return;
    const agent = spelt?.toUpperCase();
    if (agent !== "A" && agent !== "B") return this.#refuse(row, `agent must be A or B, but is ${quoted(spelt ?? "")}`);
    agree(this.#figures, `cost${agent}`, columns.figure(cells, "agentCost"));
    agree(this.#figures, `slack${agent}`, columns.figure(cells, "slack"));
    const job: Job = { agent };
    for (const field of JOB_FIGURES) job[field] = columns.figure(cells, field);
    this.#jobs.push(job);
    const tally = this.#tally[agent];
    tally.count++;
    tally.highest = Math.max(tally.highest, Number(job.job));
  }

  /** Whether nothing shows that rows are missing: there is no schedule, or each agent has jobs 1 to n. */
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
    const columns = this.#columns;
    const settled = (figures: Record<string, Reading>): Record<string, Reading> =>
      Object.fromEntries(Object.entries(figures).map(([field, figure]) => [field, columns.settled(figure)]));
    const { sequenceA, sequenceB, ...words } = this.#words;
    const figures = settled(this.#figures);
    for (const job of this.#jobs) for (const field of JOB_FIGURES) job[field] = columns.settled(job[field]);

    const jobs = inRunningOrder(this.#jobs, words.order);
    const pattern = jobs.map(({ agent }) => agent).join("");
    // Without starts, rows that are mixed in spite of an order may just have been sorted.
    const showsPattern = words.order === undefined || figures.lowerBound !== undefined || allHave("start", jobs);
    if (/AB+A|BA+B/.test(pattern) && showsPattern) words.pattern = pattern;
    if (columns.hasJobs) words.order ??= pattern.endsWith("A") ? "BA" : "AB";
    const agentOf = (name: AgentName, sequence: Reading): object => ({
      cost: figures[`cost${name}`],
      publishedCost: figures[`publishedCost${name}`],
      slack: figures[`slack${name}`],
      ...(columns.hasJobs
        ? {
            jobs: byPosition(jobs.filter(({ agent }) => agent === name)),
          }
        : {
            sequence:
              String(sequence ?? "")
                .match(/\S+/g)
                ?.map(Number) ?? [],
          }),
    });
    const value = {
      ...words,
      ...figures,
      index: columns.settled(this.index),
      varied: settled(Object.fromEntries(columns.varied.map((path, at) => [path, this.#varied[at]]))),
      agents: { A: agentOf("A", sequenceA), B: agentOf("B", sequenceB) },
    };
    return this.#fault ?? { value, line: this.#line };
  }

  #refuse(row: number, cause: string): void {
    this.#fault ??= { error: { code: "syntax_error", message: `Row ${row}: ${cause}`, line: row } };
  }
}

/** Where rows differ, the value becomes a text that names the first two, which no check accepts. */
function agree(values: Record<string, Reading>, field: string, value: Reading): void {
  const known = values[field];
  if (value === undefined || value === known || String(known).includes(" and ")) return;
  values[field] = known === undefined ? value : `${known} and ${value}`;
}
