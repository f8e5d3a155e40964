import type { Value } from "../csv-cell.js";
import type { Column, Rows } from "./table.js";
import { encodeText } from "./text.js";

const OPENING = `<!doctype html>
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

const escaped = (value: Value): string => String(value ?? "").replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const lineOf = (tag: string, row: Value[]): string =>
  `<tr>${row.map((value) => `<${tag}>${escaped(value)}</${tag}>`).join("")}</tr>\n`;

/** A plain table, for what has no charts. */
export function encodeHtml(columns: Column[], rows: Rows): AsyncGenerator<Uint8Array, void> {
  const titles = columns.map(({ name }) => name);
  return encodeText(OPENING + lineOf("th", titles), rows, (row) => lineOf("td", row), "</table>\n</html>\n");
}
