// Writes any table as a file.
import { csvRow, dialectOf, localCsvRow } from "./csv.js";
import type { Column, Rows, Value } from "./table.js";

export interface TableFormat {
  format: "csv" | "parquet" | "xlsx" | "html";
  /** For CSV: the language tag of the spreadsheet that is to open it. */
  locale?: string;
  /** Told once of each limit of the format that had to be worked around. */
  onNotice?: (message: string) => void;
}

/** One whole file. Nothing is given before the first rows arrive, so a source that fails at once leaves no trace. */
export async function* encodeTable(columns: Column[], rows: Rows, as: TableFormat): AsyncGenerator<Uint8Array, void> {
  const titles = columns.map(({ name }) => name);
  switch (as.format) {
    case "csv": {
      if (as.locale === undefined) return yield* encodeText(csvRow(titles), rows, csvRow);
      const dialect = dialectOf(as.locale);
      const lineOf = (row: Value[]): string => localCsvRow(row, dialect);
      return yield* encodeText(BYTE_ORDER_MARK + lineOf(titles), rows, lineOf);
    }
    case "parquet":
      return yield* (await import("./parquet.js")).encodeParquet(columns, rows);
    case "xlsx":
      return yield* (await import("./xlsx.js")).encodeXlsx(columns, rows, as.onNotice);
    case "html":
      return yield* encodeText(HTML_OPENING + htmlRow("th", titles), rows, (row) => htmlRow("td", row), HTML_ENDING);
  }
}

/** Without it, a spreadsheet reads UTF-8 in its machine's code page. */
const BYTE_ORDER_MARK = "\ufeff";

/** A plain table, for what has no charts. */
const HTML_OPENING = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>slackq</title>
<style>
:root { color-scheme: light dark; font: 14px system-ui, sans-serif }
table { border-collapse: collapse }
th, td { border-bottom: 1px solid #8886; padding: 0.3em 0.8em; text-align: left; vertical-align: top }
</style>
<table>
`;
const HTML_ENDING = "</table>\n</html>\n";

const escaped = (value: Value): string => String(value ?? "").replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const htmlRow = (tag: string, row: Value[]): string =>
  `<tr>${row.map((value) => `<${tag}>${escaped(value)}</${tag}>`).join("")}</tr>\n`;

/** About a millisecond of work, which is how long a server's other requests then wait. */
const PIECE_CHARACTERS = 64 * 1024;

/** A table in a format that is text. Each group of rows is passed on as soon as it is written. */
async function* encodeText(
  opening: string,
  rows: Rows,
  lineOf: (row: Value[]) => string,
  ending = "",
): AsyncGenerator<Uint8Array, void> {
  let text = opening;
  for await (const group of rows) {
    for (const row of group) {
      if ((text += lineOf(row)).length < PIECE_CHARACTERS) continue;
      yield Buffer.from(text);
      text = "";
    }
    yield Buffer.from(text);
    text = "";
  }
  yield Buffer.from(text + ending);
}
