// A folder such as agent=A stands for a column that its writer has left out of the files.
import { quoted } from "../../../model/rules.js";
import { unreadable } from "../bytes.js";
import { spellsMissing } from "../spellings.js";
import { isFurtherHeader, type TableSink } from "../table/assemble.js";
import { type Cell, cellAt, textOf } from "../table/cell.js";
import { columnOf, type Header, readHeader, rowOf, type TableSource } from "../table/header.js";
import { keyOf } from "../table/titles.js";
import type { Part } from "./parts.js";

function columnHolding({ at, fields, positions }: Header, title: string): number {
  if (title in at) return at[title as keyof typeof at];
  if (/^w\d+$/.test(title)) return positions[Number(title.slice(1)) - 1] ?? -1;
  return fields.find(({ field }) => field.title === title)?.column ?? -1;
}

const areEqual = (cell: Cell, text: string): boolean =>
  textOf(cell).toLowerCase() === text.toLowerCase() || Number(cell) === Number(text);

/**
 * Gives each row the `fields`. Some writers keep the column in the files too, and it must then agree with the folder.
 * For one of the `keys` a notice is enough, since no schedule depends on it, and a date has many spellings.
 */
export function withColumns(sink: TableSink, { fields = {}, keys = {} }: Part, source: TableSource): TableSink {
  let header: Header;
  let added: string[] = [];
  let titles: Cell[] = [];
  let sheetId: string | undefined;
  let own: { title: string; column: number }[] = [];
  let unrefuted: { key: string; text: string; column: number }[] = [];

  function compareKeys(cells: Cell[], row: number): void {
    for (const one of unrefuted) {
      const { key, text, column } = one;
      const cell = cellAt(cells, column);
      if (cell === text || cell === "" || areEqual(cell, text) || spellsMissing(textOf(cell))) continue;
      unrefuted = unrefuted.filter((other) => other !== one);
      const place = `${rowOf(header, row)} has ${quoted(textOf(cell))} in ${columnOf(header, column)}`;
      sink.notices.add(header, place, (list) => `took ${quoted(`${key}=${text}`)} from the folder, though ${list}`);
    }
  }

  return {
    notices: sink.notices,
    get isFull() {
      return sink.isFull;
    },
    release: (all) => sink.release(all),
    beginTable(cells, row, above, sheet, defaultId) {
      const { instance } = fields;
      // The column that the user has named may be the folder. And beside a folder of instances, `id` is no alias.
      const named = Object.entries(source.columns ?? {}).filter(
        ([field, title]) => !fields[field] || cells.includes(title),
      );
      const hasOwnIds = cells.some((cell) => /^instance/i.test(textOf(cell)));
      const columns = { ...(instance && !hasOwnIds && { instance: "" }), ...Object.fromEntries(named) };
      header = readHeader(cells, row, sheet, { ...source, columns });
      const all = Object.keys(fields).map((title) => ({ title, column: columnHolding(header, title) }));
      own = all.filter(({ column }) => column >= 0);
      unrefuted = Object.entries(keys).flatMap(([key, text]) => {
        const column = header.own.find((at) => keyOf(header.titles[at]) === keyOf(key));
        return text === null || column === undefined ? [] : { key, text, column };
      });
      const lacking = all.filter(({ column }) => column < 0).map(({ title }) => title);
      added = lacking.map((title) => fields[title]);
      titles = [...cells, ...lacking.map((title) => source.columns?.[title] || title)];
      sheetId = defaultId;
      sink.beginTable(titles, row, above, sheet, defaultId);
    },
    addRow(cells, row, marks) {
      if (isFurtherHeader(cells, source)) {
        if (cells.join() === header.titles.join()) return sink.addRow(titles, row, marks);
        return this.beginTable(cells, row, [], header.sheet, sheetId);
      }
      compareKeys(cells, row);
      if (own.length + added.length === 0 || cells.every((cell) => cell === "")) return sink.addRow(cells, row, marks);
      const width = header.titles.length;
      const filled = Array.from({ length: Math.max(width, cells.length) }, (_, column) => cellAt(cells, column));
      for (const { title, column } of own) {
        if (filled[column] === "") filled[column] = fields[title];
        if (areEqual(filled[column], fields[title])) continue;
        throw unreadable(
          source.file,
          `its folder says that ${title} is ${quoted(fields[title])}, but ${rowOf(header, row)} has ${quoted(textOf(filled[column]))} in ${columnOf(header, column)}. Rename the folder, or drop the column`,
        );
      }
      filled.splice(width, 0, ...added);
      sink.addRow(filled, row, marks);
    },
  };
}
