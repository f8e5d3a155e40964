import { isRecord } from "../../../model/rules.js";
import type { Cell } from "./cell.js";
import { countFields, isHeader, type NamedColumns } from "./titles.js";

export type JsonRecord = Record<string, unknown>;

const isCollection = (value: unknown): value is object => typeof value === "object" && value !== null;

/**
 * The rows that a JSON object stands for: itself, or those of a whole table in one of the layouts of pandas' `to_json`
 * and R's jsonlite. Undefined if it is neither.
 */
export function recordsOf(value: unknown, named: NamedColumns | undefined): JsonRecord[] | undefined {
  if (!isRecord(value) || "agents" in value) return undefined;
  const { columns, data } = value;
  if (Array.isArray(data) && data.length > 0) {
    if (data.every(isRecord)) return data;
    if (Array.isArray(columns) && data.every((row) => Array.isArray(row) && row.length === columns.length)) {
      if (new Set(columns).size < columns.length) return undefined;
      return data.map((row: unknown[]) => Object.fromEntries(columns.map((title, i) => [String(title), row[i]])));
    }
  }
  const parts = Object.values(value);
  if (parts.length === 0 || !parts.every(isCollection)) return [value];
  if (isHeader(Object.keys(value), named)) return transposed(value as Record<string, object>);
  return parts.every(isRecord) && countFields(Object.keys(parts[0]), named) > 1 ? parts : undefined;
}

/** Undefined if the columns do not all have the same rows, since nothing then shows which cells belong together. */
function transposed(columns: Record<string, object>): JsonRecord[] | undefined {
  const lists = Object.entries(columns) as [string, JsonRecord][];
  const index = Object.keys(lists[0][1]);
  const isAligned = lists.every(
    ([, cells]) => Object.keys(cells).length === index.length && index.every((row) => Object.hasOwn(cells, row)),
  );
  if (!isAligned) return undefined;
  return index.map((row) => Object.fromEntries(lists.map(([title, cells]) => [title, cells[row]])));
}

/** A record's cells by their titles. An array of workloads is spread over w1, w2, … */
export function cellsOf(record: JsonRecord): [title: string, cell: Cell][] {
  return Object.entries(record).flatMap(([title, value]): [string, Cell][] => {
    if (title === "$schema") return [];
    if (title === "workload" && Array.isArray(value) && value.length > 1) {
      return value.map((workload, i) => [`w${i + 1}`, asCell(workload)]);
    }
    return [[title, asCell(title !== "meta" && Array.isArray(value) && value.length < 2 ? value[0] : value)]];
  });
}

function asCell(value: unknown): Cell {
  if (typeof value === "string") return value.trim();
  if (typeof value === "number") return value;
  return value === null || value === undefined ? "" : JSON.stringify(value);
}
