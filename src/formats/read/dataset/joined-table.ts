// The one table that the tables of all parts make. Their columns may differ, or stand in another order.
import { quoted } from "../../../model/rules.js";
import { unreadable } from "../bytes.js";
import type { Cell } from "../table/cell.js";
import type { PartTable, SpilledRow } from "./spill-rows.js";

export class JoinedTable {
  readonly titles: string[] = [];
  /** Names all the parts in a message. */
  readonly label: string;
  /** Columns are named by their titles, as their letters mean nothing or differ from part to part. */
  readonly isRecords: boolean;
  readonly commaSeparated: boolean;
  readonly parts: PartTable[];
  /** For each part, where its columns go. Undefined if they stay where they are. */
  readonly #places: (number[] | undefined)[];

  constructor(parts: PartTable[]) {
    this.parts = parts;
    const others = new Set(parts.map(({ file }) => file)).size - 1;
    this.label = others === 0 ? parts[0].file : `${parts[0].file} and ${others} more ${others > 1 ? "files" : "file"}`;
    const columns = new Map<string, number>();
    const places = parts.map(({ names, titles }) => {
      const seen = new Set<string>();
      return names.map((name, column) => {
        while (seen.has(name)) name += "\0";
        seen.add(name);
        if (!columns.has(name)) columns.set(name, this.titles.push(titles[column]) - 1);
        return columns.get(name)!;
      });
    });
    const isAsJoined = (own: number[]): boolean => own.length === columns.size && own.every((to, from) => to === from);
    this.#places = places.map((own) => (isAsJoined(own) ? undefined : own));
    this.isRecords = parts.some(({ isRecords }) => isRecords) || this.#places.some(Boolean);
    this.commaSeparated = parts.every(({ commaSeparated, isRecords }) => commaSeparated ?? isRecords);

    const [named, unnamed] = [true, false].map((has) => parts.find(({ names }) => names.includes("instance") === has));
    if (named && unnamed) {
      throw unreadable(
        unnamed.file,
        `it has no column "instance", so its rows cannot be joined with those of ${named.file}. Add the column, or use --no-join-files`,
      );
    }
  }

  /** Moves a part's row into the columns of the whole. */
  align(part: number, row: SpilledRow): void {
    const places = this.#places[part];
    if (!places) return;
    const width = this.titles.length;
    const placeOf = (column: number): number => places[column] ?? width + column - places.length;
    const moved = <Value>(values: Value[], into: Value[] = []): Value[] => {
      values.forEach((value, column) => (into[placeOf(column)] = value));
      return into;
    };
    row.cells = moved(row.cells, Array<Cell>(width).fill(""));
    if (!row.marks) return;
    const { damage, quoted, formulas, merged } = row.marks;
    row.marks = {
      damage: damage && { ...damage, column: placeOf(damage.column) },
      quoted: quoted && moved(quoted),
      formulas: formulas?.map(placeOf),
      merged: merged && moved(merged),
    };
  }

  /** Such as `row 4 of part-1.csv`. */
  nameRow(part: number, row: number): string {
    const { file, sheet, isRecords } = this.parts[part];
    return `${isRecords ? "record" : "row"} ${row} of ${sheet === undefined ? "" : `sheet ${quoted(sheet)} in `}${file}`;
  }
}
