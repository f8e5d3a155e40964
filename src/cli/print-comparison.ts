import { valuesOf } from "../formats/write/columns.js";
import { pairFields, pairRecord, summaryFields, summaryRecords } from "../report/compare/columns.js";
import type { Comparison, Pair } from "../report/compare/data.js";
import { reportHtml } from "../report/document.js";
import type { Output } from "./options/output.js";
import { comparisonTable, pairTable } from "./terminal/comparison-table.js";
import { DEFAULT_COLUMNS } from "./terminal/text.js";

const GROUP_SIZE = 500;

const asLines = (records: object[]): string => records.map((record) => `${JSON.stringify(record)}\n`).join("");

async function* once<Piece>(piece: Piece): AsyncIterable<Piece> {
  yield piece;
}

export function printComparison(comparison: Comparison, output: Output): Promise<void> {
  const { format, columns } = output;
  if (format === "html") return output.writeAll(once(reportHtml(comparison)));
  if (format === "table") return output.writeAll(once(comparisonTable(comparison, columns || DEFAULT_COLUMNS)));
  if (format === "jsonl") return output.writeAll(once(asLines(summaryRecords(comparison))));
  const fields = summaryFields(comparison);
  const rows = [...comparison.groups, comparison.all].map((row) => valuesOf(fields, row));
  return output.writeTable(fields, once(rows), format);
}

export function printPairs(pairs: AsyncIterable<Pair>, by: string[], output: Output): Promise<void> {
  async function* rendered<Piece>(render: (group: Pair[]) => Piece): AsyncIterable<Piece> {
    const group: Pair[] = [];
    for await (const pair of pairs) if (group.push(pair) === GROUP_SIZE) yield render(group.splice(0));
    yield render(group);
  }
  const { format, columns } = output;
  const fields = pairFields(by);
  if (format === "table") return output.writeAll(rendered(pairTable(by, columns || DEFAULT_COLUMNS)));
  if (format === "jsonl")
    return output.writeAll(rendered((group) => asLines(group.map((pair) => pairRecord(fields, pair)))));
  const rows = rendered((group) => group.map((pair) => valuesOf(fields, pair)));
  return output.writeTable(fields, rows, format);
}
