import { quoted } from "../../../model/rules.js";
import { unreadable } from "../bytes.js";
import { type Book, readCells, readStrings, type SheetRow } from "./cells.js";
import { MAX_WORKBOOK_CELLS, MAX_WORKBOOK_ROWS, MAX_WORKBOOK_UNPACKED_BYTES, workbookTooLarge } from "./limits.js";
import { Package } from "./package.js";
import { readDateStyles } from "./styles.js";
import { attribute, Damage, isTrue, visit } from "./xml.js";
import { listZip, type ZipMember } from "./zip.js";

export interface Sheet {
  name: string;
  /** From row 1. A chart's tab has none. */
  rows: SheetRow[];
  /** It holds a chart, a dialog or macros in place of cells. */
  isChart: boolean;
}

/** A workbook's sheets, in the order of their tabs. This can block for seconds. */
export function readSheets(zip: Buffer, file: string | undefined): Sheet[] {
  try {
    return sheetsOf(new Package(listZip(zip).map(counting(file))), file);
  } catch (error) {
    if (error instanceof Damage) throw unreadable(file, `the workbook is cut short or damaged (${error.message})`);
    throw error;
  }
}

/** Counts what is unpacked, before it is, so that a zip bomb is refused and pictures cost nothing. */
function counting(file: string | undefined): (member: ZipMember) => ZipMember {
  let bytes = 0;
  return (member) => ({
    ...member,
    read() {
      bytes += member.size;
      if (bytes <= MAX_WORKBOOK_UNPACKED_BYTES) return member.read();
      throw workbookTooLarge(file, `${MAX_WORKBOOK_UNPACKED_BYTES / 2 ** 20} MB when unpacked`);
    },
  });
}

function sheetsOf(parts: Package, file: string | undefined): Sheet[] {
  const main =
    parts.relationshipsOf().find(({ type }) => type === "officeDocument")?.part ?? parts.part("xl/workbook.xml");
  const notWorkbook = unreadable(file, "it is a zip file but not an .xlsx workbook. Unpack it, or save it as .xlsx");
  if (!main || /\.bin$/i.test(main.name)) throw notWorkbook;
  const tabs: { name: string; id?: string }[] = [];
  let [from1904, neverCalculated] = [false, false];
  visit(main, {
    open(name, attributes) {
      if (name === "sheet") tabs.push({ name: attribute(attributes, "name") ?? "", id: attribute(attributes, "id") });
      else if (name === "workbookPr") from1904 ||= isTrue(attribute(attributes, "date1904"));
      else if (name === "calcPr") neverCalculated = isTrue(attribute(attributes, "fullCalcOnLoad"));
    },
  });
  if (tabs.length === 0) throw notWorkbook;

  const related = parts.relationshipsOf(main);
  const shared = (type: string): ZipMember | undefined =>
    related.find((relationship) => relationship.type === type)?.part ?? parts.part(`xl/${type}.xml`);
  let [cells, rows] = [0, 0];
  const book: Book = {
    strings: readStrings(shared("sharedStrings")),
    dateStyles: readDateStyles(shared("styles")),
    epochDay: from1904 ? 24_107 : 25_569,
    neverCalculated,
    reserve(moreRows, moreCells) {
      if ((rows += moreRows) <= MAX_WORKBOOK_ROWS && (cells += moreCells) <= MAX_WORKBOOK_CELLS) return;
      const limit = `${MAX_WORKBOOK_ROWS / 1e6} million rows and ${MAX_WORKBOOK_CELLS / 1e6} million cells`;
      throw workbookTooLarge(file, `${limit}, counting empty ones before the last`);
    },
  };
  return tabs.map(({ name, id }) => {
    const relationship = related.find((other) => other.id === id);
    // Excel lists a module of macros as a tab with no relationship.
    if (id === "" || (relationship && relationship.type !== "worksheet")) return { name, rows: [], isChart: true };
    if (!relationship?.part) throw new Damage(`the sheet ${quoted(name)} is missing`);
    return { name, rows: readCells(relationship.part, book), isChart: false };
  });
}
