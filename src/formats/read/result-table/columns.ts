// Finds the declared fields of a result among a table's titles, and reads their cells.
import type { AgentName } from "../../../model/choices.js";
import { AGENT_RESULT_FIELDS, JOB_RESULT_FIELDS, RESULT_FIELDS, type ResultField } from "../../../model/result.js";
import { flagOf } from "../../../model/rules.js";
import { withoutFormulaGuard } from "../../write/csv.js";
import { MOVED_TEXT } from "../../write/xlsx.js";
import { type Cell, cellAt, columnLetters, type Notation, textOf } from "../table/cell.js";
import { VARIABLE_FIELDS } from "../../../model/fields.js";

/** A figure is text while the file has not shown its decimal mark, and for good if it is no number. */
export type Reading = string | number | boolean | undefined;

const JOB_TITLES = ["agent", "job", "resource"];
const INSTANCE_TITLES = ["order", "sequenceA", "sequenceB"];

const keyOf = (title: Cell): string =>
  textOf(title)
    .toLowerCase()
    .replace(/[^a-z]/g, "");

function countOf(needed: string[], cells: Cell[]): number {
  const keys = cells.map(keyOf);
  return needed.filter((name) => keys.includes(keyOf(name))).length;
}

/** How many of the three titles that a table of results needs, of either kind, a row has. */
export const countNeeded = (cells: Cell[]): number =>
  Math.max(countOf(JOB_TITLES, cells), countOf(INSTANCE_TITLES, cells));
export const isResultHeader = (cells: Cell[]): boolean => countNeeded(cells) === JOB_TITLES.length;

export const NO_HEADER = "results are JSON, or a table with the columns agent, job and resource, as --jobs writes it";

/** A field that the table has, and under which title. */
export interface TitledField {
  field: ResultField;
  title: string;
}

export class ResultColumns {
  /** Otherwise there is a row for each instance. */
  readonly hasJobs: boolean;
  /** The paths of the varied fields. */
  readonly varied: string[];
  readonly ofResult: TitledField[];
  readonly ofAgent: Record<AgentName, TitledField[]>;
  readonly ofJob: TitledField[];
  readonly #keys: string[];
  readonly #places = new Map<string, number>();
  readonly #notation: Notation;

  constructor(titles: Cell[], notation: Notation) {
    this.#keys = titles.map(keyOf);
    this.#notation = notation;
    this.hasJobs = countOf(JOB_TITLES, titles) === JOB_TITLES.length;
    if (this.#placeOf("id") < 0) this.#places.set("id", this.#placeOf("instance"));
    const columnsOf = (fields: ResultField[], agent = ""): TitledField[] =>
      fields.flatMap((field) => {
        const title = this.hasJobs ? field.jobTitle : field.title + agent;
        return title !== undefined && this.#placeOf(title) >= 0 ? { field, title } : [];
      });
    this.ofResult = columnsOf(RESULT_FIELDS);
    this.ofAgent = { A: columnsOf(AGENT_RESULT_FIELDS, "A"), B: columnsOf(AGENT_RESULT_FIELDS, "B") };
    // A spreadsheet changes names such as 007 or 1-2, and the job's number says the same.
    this.ofJob = columnsOf(JOB_RESULT_FIELDS).filter(({ field }) => field.name !== "name");

    // A result has some fields of its instance, such as the method. They stand before the status only if they were varied.
    const status = this.#placeOf("status");
    this.varied = [...VARIABLE_FIELDS.keys()].filter((path) => {
      const place = this.#placeOf(path);
      if (path === "bound" && status < 0) return place >= 0;
      return place >= 0 && (place < status || !RESULT_FIELDS.some(({ title }) => title === path));
    });
  }

  read(cells: Cell[], { field, title }: TitledField): Reading {
    if (field.type === "text") return this.text(cells, title);
    return field.type === "boolean" ? this.#flag(cells, title) : this.figure(cells, title);
  }

  text(cells: Cell[], title: string): string | undefined {
    const text = textOf(cellAt(cells, this.#placeOf(title)));
    const [, first, last] = MOVED_TEXT.exec(text) ?? [];
    if (first === undefined) return (text.includes("'") ? withoutFormulaGuard(text) : text) || undefined;
    const [from, to] = [first, last].map((letters) => cells.findIndex((_, at) => columnLetters(at) === letters));
    return from < 0
      ? text
      : cells
          .slice(from, to + 1)
          .map(textOf)
          .join("");
  }

  figure(cells: Cell[], title: string): Reading {
    const cell = cellAt(cells, this.#placeOf(title));
    if (typeof cell === "number") return cell;
    const text = this.text(cells, title);
    return text === undefined ? undefined : (this.#notation.read(text) ?? text);
  }

  setting(cells: Cell[], path: string): Reading {
    const { type } = VARIABLE_FIELDS.get(path)!;
    if (type === "number") return this.figure(cells, path);
    return type === "flag" ? this.#flag(cells, path) : this.text(cells, path);
  }

  /** What is not clearly a number by now stays text, for the verification to name. */
  settled(figure: Reading): Reading {
    const reading = typeof figure === "string" ? this.#notation.read(figure) : undefined;
    return reading === undefined ? figure : (this.#notation.settle(reading) ?? figure);
  }

  #flag(cells: Cell[], title: string): Reading {
    const text = this.text(cells, title);
    return flagOf(text ?? "") ?? text;
  }

  #placeOf(title: string): number {
    if (!this.#places.has(title)) this.#places.set(title, this.#keys.indexOf(keyOf(title)));
    return this.#places.get(title)!;
  }
}
