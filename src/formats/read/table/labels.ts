/** What a row's label says that the row is. */
export interface Label {
  figure: "sum" | "mean" | "min" | "max" | "count" | "variance";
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
const MEANS = "average|avg|mean|median|std|stdev|mittelwert|durchschnitt|moyenne|promedio|среднее|平均|ø";

const WORDS: [words: string, figure: Label["figure"], kind: Label["kind"]][] = [
  [SUBTOTALS, "sum", "qualified"],
  [TOTALS, "sum", "bare"],
  [MEANS, "mean", "bare"],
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
export function labelOf(text: string, instance = ""): Label | undefined {
  if (text === "" || text.length > 100 || !ANY_WORD.test(text)) return undefined;
  const { pattern, figure, kind } = PATTERNS.find((word) => word.pattern.test(text))!;
  const rest = text.replace(pattern, "");
  if (!/[\p{L}\d]/u.test(rest)) return { figure, kind };
  const isQualified = !/[\p{L}\d]/u.test(rest.replace(instance, "").replace(QUALIFIERS, ""));
  return { figure, kind: isQualified && kind !== "loose" ? "qualified" : "loose" };
}

export function isFirm(label: Label | undefined): boolean {
  return label !== undefined && label.kind !== "loose";
}
