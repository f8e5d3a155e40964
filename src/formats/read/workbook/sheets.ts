import { zipSync } from "fflate";
import readXlsxFile from "read-excel-file/node";
import type { EntryStream } from "../../../model/entry.js";
import { messageOf, SlackqError } from "../../../model/errors.js";
import { unreadable } from "../bytes.js";
import { quoted } from "../../../model/fields.js";
import { Assembler } from "../table/assemble.js";
import { type Cell, UNCALCULATED } from "../table/cell.js";
import { countFields, explainNoHeader, HEADER_ROWS, isHeader } from "../table/header.js";
import { MAX_WORKBOOK_CELLS, MAX_WORKBOOK_UNPACKED_BYTES, workbookTooLarge } from "./limits.js";
import { listZip } from "./zip.js";

interface Sheet {
  name: string;
  rows: Cell[][];
}

/** Every sheet that has a header is a table of instances. This blocks for seconds, so it runs in a thread. */
export async function* workbookEntries(zip: Buffer, file: string | undefined): EntryStream {
  const sheets = await readSheets(zip, file);
  const tables: (Sheet & { headerIndex: number })[] = [];
  for (const sheet of sheets) {
    const firstRows = sheet.rows.slice(0, HEADER_ROWS);
    const headerIndex = firstRows.findIndex(isHeader);
    if (headerIndex >= 0) tables.push({ ...sheet, headerIndex });
    // Notes may mention a field or two. A row with five is a header, and skipping its sheet would lose instances.
    else if (firstRows.some((cells) => countFields(cells) >= 5)) {
      throw unreadable(file, `on sheet ${quoted(sheet.name)}, ${explainNoHeader(firstRows)}`);
    }
  }
  if (tables.length === 0) throw unreadable(file, explainNoHeader(sheets[0]?.rows.slice(0, HEADER_ROWS) ?? []));

  const assembler = new Assembler({ file, commaSeparated: false, windowCells: Infinity });
  for (const { name, rows, headerIndex } of tables) {
    assembler.beginTable(rows[headerIndex], headerIndex + 1, name, tables.length > 1 ? name : undefined);
    for (let index = headerIndex + 1; index < rows.length; index++) assembler.addRow(rows[index], index + 1);
  }
  yield* assembler.release(true);
}

async function readSheets(zip: Buffer, file: string | undefined): Promise<Sheet[]> {
  try {
    const sheets = await readXlsxFile(repack(zip, file));
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((cells) => cells.map(asCell)) }));
  } catch (error) {
    if (error instanceof SlackqError) throw error;
    throw unreadable(file, `the workbook is cut short or damaged (${messageOf(error)})`);
  }
}

function asCell(value: unknown): Cell {
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return typeof value === "number" || typeof value === "string" || value instanceof Date ? value : "";
}

/** The workbook's XML parts, checked and uncompressed, so that the library meets no zip bomb. */
function repack(zip: Buffer, file: string | undefined): Buffer {
  const members = listZip(zip).filter(({ name }) => /\.(xml|rels)$/i.test(name));
  const workbook = members.find(({ name }) => name === "xl/workbook.xml");
  if (!workbook) throw unreadable(file, "it is a zip file but not an .xlsx workbook. Unpack it, or save it as .xlsx");
  if (members.reduce((sum, { size }) => sum + size, 0) > MAX_WORKBOOK_UNPACKED_BYTES) {
    throw workbookTooLarge(file, `${MAX_WORKBOOK_UNPACKED_BYTES / 2 ** 20} MB when unpacked`);
  }
  const neverCalculated = /fullCalcOnLoad="(1|true)"/.test(workbook.read().toString("latin1"));
  const parts: Record<string, Uint8Array> = {};
  let cells = 0;
  for (const member of members) {
    const bytes = (parts[member.name] = member.read());
    if (!bytes.includes("sheetData")) continue;
    const xml = bytes.toString("latin1");
    cells += extentOf(xml);
    if (cells > MAX_WORKBOOK_CELLS) {
      throw workbookTooLarge(file, `${MAX_WORKBOOK_CELLS / 1e6} million cells, counting empty ones before the last`);
    }
    parts[member.name] = Buffer.from(exposeFaults(xml, neverCalculated), "latin1");
  }
  return Buffer.from(zipSync(parts, { level: 0 }).buffer);
}

/** The library fills the whole rectangle, which one stray value in the far corner makes 17 billion cells. */
function extentOf(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, row] of xml.matchAll(/\sr=["']([A-Z]*)(\d+)["'](?![^<>]{0,500}\/>)/g)) {
    let column = 0;
    for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
  }
  return rows * columns;
}

const FORMULA_CELL = /<((?:\w+:)?)c (?=[^<>]*>\s*<\1f[ >/])([^<>]*)>((?:(?!<\1c )[^])*?)<\/\1c>/g;

/**
 * The library reads an error, and a formula without a saved value, as an empty cell, which for an optional column
 * would pass. Both become text here. Programs that cannot calculate save 0, and ask for a calculation on loading.
 */
function exposeFaults(xml: string, neverCalculated: boolean): string {
  return xml
    .replace(FORMULA_CELL, (cell, prefix: string, attributes: string, content: string) => {
      const value = /<(?:\w+:)?v(?: [^<>]*)?>([^<]*)</.exec(content)?.[1] ?? "";
      const isEmptyText = attributes.includes('t="str"') && !neverCalculated;
      if (value === "" ? isEmptyText : value !== "0" || !neverCalculated) return cell;
      const untyped = attributes.replace(/\bt="\w+"/, "");
      return `<${prefix}c ${untyped} t="str"><${prefix}v>${UNCALCULATED}</${prefix}v></${prefix}c>`;
    })
    .replace(/ t="e"(?=[^<>]{0,500}>\s*<(?:\w+:)?[fv]\b)/g, ' t="str"');
}
