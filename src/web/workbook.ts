import { columnLetters } from "../formats/read/table/cell.js";
import type { Value } from "../formats/write/table.js";
import { cellXml, packageParts, sheetOpening, sheetPath, ZipWriter } from "../formats/write/xlsx-parts.js";
import { EXAMPLE, WORKBOOK_COLUMNS } from "./data.js";

const LAST_ROW = 1_048_576;

function rowsOfExample(): Record<string, Value>[] {
  const { id, agents, ...ofPlan } = EXAMPLE;
  return Object.entries(agents).flatMap(([agent, { jobNames, workload, ...ofAgent }]) =>
    jobNames.map((job, at) => ({
      instance: id,
      agent,
      job,
      workload: workload[at],
      ...(at === 0 && ofAgent),
      ...(at === 0 && agent === "A" && ofPlan),
    })),
  );
}

/** A spreadsheet shows these beside the chosen cell. On a sheet of their own, they would bring a notice with each upload. */
function notesXml(): string {
  const notes = Object.entries(WORKBOOK_COLUMNS).map(([title, note], at) => {
    const cells = `${columnLetters(at)}1:${columnLetters(at)}${LAST_ROW}`;
    return `<dataValidation allowBlank="1" showInputMessage="1" promptTitle="${title}" prompt="${note}" sqref="${cells}"/>`;
  });
  return `<dataValidations count="${notes.length}">${notes.join("")}</dataValidations>`;
}

/** The page's example as a workbook, for a planner to type over. */
export function exampleWorkbook(): Uint8Array {
  const titles = Object.keys(WORKBOOK_COLUMNS);
  const rows = [titles, ...rowsOfExample().map((row) => titles.map((title) => row[title]))].map((values, above) => {
    const cells = values.map((value, at) => cellXml(`${columnLetters(at)}${above + 1}`, value, above === 0));
    return `<row r="${above + 1}">${cells.join("")}</row>`;
  });
  const opening = sheetOpening(titles.map((name) => ({ name, type: "text" })));
  const sheet = `${opening}${rows.join("")}</sheetData>${notesXml()}</worksheet>`;
  const zip = new ZipWriter();
  for (const [path, xml] of [[sheetPath(1), sheet], ...packageParts(1, () => "Jobs")]) {
    zip.begin(path);
    zip.write(xml);
  }
  zip.end();
  return zip.take();
}
