// Recognises the rows that people put into a table and that are no data: notes, units, headings and summaries.
import { type Cell, cellAt, isSpreadsheetError, textOf } from "./cell.js";
import type { Header } from "./header.js";
import { isBad, isSingleValue, metaOf, type Row, type CellValue } from "./row.js";
import type { SkipReason } from "./notices.js";
import { isHeader, META } from "./titles.js";

/** A text such as "Total" or "Average", which says that its row sums up others. */
export interface SummaryLabel {
  figure: "sum" | "mean" | "min" | "max" | "count" | "variance" | "deviation";
  /**
   * `bare` is a word such as "Total" alone, and `qualified` one such as "Subtotal" or "Total A". A `loose` label, such as
   * "Total rebuild" or "Max", is as likely to be a job's name.
   */
  kind: "bare" | "qualified" | "loose";
}

const SUBTOTALS =
  "sub-?total[es]?|subtotaal|sous-total|zwischensumme|teilergebnis|gesamtsumme|gesamtergebnis|小[计計]|[总總総][计計]";
const TOTALS =
  "total[es]?|totaal|sums?|summe|gesamt|insgesamt|somme|summ?a|somm?a|razem|celkem|yhteensä|összesen|toplam|" +
  "итого?|всего|合[计計]|합계|σ|∑";
const MEANS = "average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|среднее|平均|ø";

const WORDS: [words: string, figure: SummaryLabel["figure"], kind: SummaryLabel["kind"]][] = [
  [SUBTOTALS, "sum", "qualified"],
  [TOTALS, "sum", "bare"],
  [MEANS, "mean", "bare"],
  ["std|stdev", "deviation", "bare"],
  ["all|overall|result|ergebnis", "sum", "loose"],
  ["min|minimum", "min", "loose"],
  ["max|maximum", "max", "loose"],
  ["count|anzahl", "count", "loose"],
  ["^var$|variance|varianz", "variance", "loose"],
];

const whole = (words: string, flags = ""): RegExp => new RegExp(`(?<!\\p{L})(?:${words})(?!\\p{L})`, `iu${flags}`);
const PATTERNS = WORDS.map(([words, figure, kind]) => ({ pattern: whole(words), figure, kind }));
const ANY_WORD = whole(WORDS.map(([words]) => words).join("|"));
const QUALIFIERS = whole("a|b|agents?|instance|of|for|all|both|grand|sub|général|general|result|workloads?|jobs", "g");

/** `instance` may qualify the label, as in "wk1 Total". */
export function summaryLabelOf(text: string, instance = ""): SummaryLabel | undefined {
  if (text === "" || text.length > 100 || !ANY_WORD.test(text)) return undefined;
  const { pattern, figure, kind } = PATTERNS.find((word) => word.pattern.test(text))!;
  const rest = text.replace(pattern, "");
  if (!/[\p{L}\d]/u.test(rest)) return { figure, kind };
  const isQualified = !/[\p{L}\d]/u.test(rest.replace(instance, "").replace(QUALIFIERS, ""));
  return { figure, kind: isQualified && kind !== "loose" ? "qualified" : "loose" };
}

/** Whether the label is unlikely to be a job's name. */
export function isDefinite(label: SummaryLabel | undefined): boolean {
  return label !== undefined && label.kind !== "loose";
}

/** A `blank` row may be a Markdown ruler or fence. A `heading` holds only what may be the next instance's name. */
export type NonData = Exclude<SkipReason, "title"> | "blank" | "heading";

interface RowSurroundings {
  /** No row of data has come yet. */
  isFirst: boolean;
  followsBlank: boolean;
  /** The row goes on with the instance above. */
  continues: boolean;
  /** It could also take its agent from above. */
  inherits: boolean;
}

const RULER = /^(:?-[-+]*:?|```\w*)?$/;
const FOOTNOTE = /^(#|\*|\/\/|(sources?|notes?|quelle|remarks?|comments?) ?:)/i;

const isNumber = (value: CellValue | undefined): boolean =>
  value !== undefined && (!isBad(value) || typeof value.cell === "number");

function hasNumbers({ workload, positionFactor, values }: Row, { fields }: Header): boolean {
  if (Array.isArray(workload) ? workload.some(isNumber) : isNumber(workload)) return true;
  return (
    isNumber(positionFactor) ||
    !!values?.some((value, i) => isNumber(value) && isSingleValue(value, fields[i]) && fields[i].field !== META)
  );
}

/**
 * What a row that names no agent is, if the row alone shows that it is no data. One that has a label but could be a
 * job of the agent above is left to `withoutSummaries`, which compares it with the other workloads.
 */
export function nonDataOf(row: Row, cells: Cell[], header: Header, around: RowSurroundings): NonData | undefined {
  const isData = hasNumbers(row, header);
  if (isData && around.inherits && !row.fault) return undefined;
  if (!isData && isHeader(cells, header.columns)) return "header";
  if (isSummary(row, textOf(cellAt(cells, header.at.agent)), isData, around)) return "summary";
  // Formulas that failed, or were never calculated, may stand for a job.
  const { instance, agent, job, workload } = header.at;
  const columns = [instance, agent, job, workload, ...header.positions];
  if (columns.some((column) => isSpreadsheetError(cellAt(cells, column)))) return undefined;
  const start = textOf(cells.find((cell) => cell !== "") ?? "");
  if (isData) return row.fault && /^#+\s/.test(start) ? "note" : undefined;
  if (cells.every((cell) => RULER.test(textOf(cell)))) return "blank";

  const hasOnlyNames = row.workload === undefined && row.positionFactor === undefined && !row.hasSingleValues;
  if (hasOnlyNames && row.name === "" && !row.fault) {
    if (row.instance !== "") return "heading";
    return row.values || row.own.some((cell) => cell !== "") || cells.length > header.titles.length ? "note" : "blank";
  }
  const hasMeta = metaOf(row, header) !== undefined;
  if (around.isFirst && !hasMeta) return "units";
  if (start === textOf(cells[0]) && FOOTNOTE.test(start) && !(hasMeta && start === row.instance)) return "note";
  const isAlone = cells.filter((cell) => cell !== "").length === 1;
  // Alone in the column of jobs, a text may be a job whose workload was forgotten.
  if (isAlone && !hasMeta && start.includes(" ") && (around.followsBlank || row.fault)) return "note";
  return hasOnlyNames && row.instance.includes(" ") && !around.continues ? "note" : undefined;
}

function isSummary(row: Row, agentText: string, isData: boolean, { continues }: RowSurroundings): boolean {
  if (isDefinite(summaryLabelOf(agentText)) || isDefinite(summaryLabelOf(row.name, row.instance))) return true;
  const instanceLabel = continues ? undefined : summaryLabelOf(row.instance);
  if (instanceLabel?.kind === "bare") return true;
  if (row.name === "" && (summaryLabelOf(agentText) || (instanceLabel && row.workload !== undefined))) return true;
  return (
    row.name === "" &&
    (row.workload !== undefined || !isData) &&
    row.own.some((cell) => isDefinite(summaryLabelOf(textOf(cell))))
  );
}
