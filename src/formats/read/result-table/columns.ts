import { flagOf } from "../../../model/rules.js";
import { withoutFormulaGuard } from "../../write/csv-cell.js";
import { MOVED_TEXT } from "../../write/table/xlsx.js";
import { type Cell, cellAt, columnLetters, textOf } from "../table/cell.js";
import type { Notation } from "../table/notation.js";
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

/** Reads the cells of a table of results by their fields. */
export class ResultColumns {
  /** Otherwise there is a row for each instance. */
  readonly hasJobs: boolean;
  /** The paths of the varied fields. */
  readonly varied: string[];
  readonly #keys: string[];
  readonly #places = new Map<string, number>();
  readonly #notation: Notation;

  constructor(titles: Cell[], notation: Notation) {
    this.#keys = titles.map(keyOf);
    this.#notation = notation;
    this.hasJobs = countOf(JOB_TITLES, titles) === JOB_TITLES.length;
    if (this.#placeOf("id") < 0) this.#places.set("id", this.#placeOf("instance"));
    // Every result has a method, a clock and a bound. They stand before the status only where they were varied.
    const status = this.#placeOf("status");
    this.varied = [...VARIABLE_FIELDS.keys()].filter((path) => {
      const place = this.#placeOf(path);
      if (path === "bound" && status < 0) return place >= 0;
      return place >= 0 && (!["method", "clock", "bound"].includes(path) || place < status);
    });
  }

  text(cells: Cell[], field: string): string | undefined {
    const text = textOf(cellAt(cells, this.#placeOf(field)));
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

  figure(cells: Cell[], field: string): Reading {
    const cell = cellAt(cells, this.#placeOf(field));
    if (typeof cell === "number") return cell;
    const text = this.text(cells, field);
    return text === undefined ? undefined : (this.#notation.read(text) ?? text);
  }

  setting(cells: Cell[], path: string): Reading {
    const rule = VARIABLE_FIELDS.get(path);
    if (!rule?.words && !rule?.isFlag) return this.figure(cells, path);
    const text = this.text(cells, path);
    return rule.isFlag ? (flagOf(text ?? "") ?? text) : text;
  }

  /** What is not clearly a number by now stays text, for the verification to name. */
  settled(figure: Reading): Reading {
    const reading = typeof figure === "string" ? this.#notation.read(figure) : undefined;
    return reading === undefined ? figure : (this.#notation.settle(reading) ?? figure);
  }

  #placeOf(field: string): number {
    if (!this.#places.has(field)) this.#places.set(field, this.#keys.indexOf(keyOf(field)));
    return this.#places.get(field)!;
  }
}
