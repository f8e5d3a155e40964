import type { Varied } from "../../model/result.js";
import type { Verification, Violation } from "../../solver/verify/verify.js";
import { csvRow } from "./csv-cell.js";

export interface Verdict extends Omit<Verification, "violations"> {
  /** The instance's place in its input, from 0. */
  instance?: number;
  /** Where the result starts in its file. */
  line?: number;
  varied?: Varied;
  violations: (Omit<Violation, "code"> & { code: Violation["code"] | "missing_result" | "surplus_result" })[];
}

const FIGURES = ["cost", "costB", "makespan", "optimum", "gap"] as const;

export function verdictCsv(varied: string[]): (verdicts: Verdict[]) => string {
  const header = [csvRow(["instance", "id", ...varied, "line", "valid", ...FIGURES, "codes", "violations", "notes"])];
  const row = (verdict: Verdict): string =>
    csvRow([
      verdict.instance,
      verdict.id,
      ...varied.map((path) => verdict.varied?.[path]),
      verdict.line,
      String(verdict.valid),
      ...FIGURES.map((figure) => verdict[figure]),
      [...new Set(verdict.violations.map(({ code }) => code))].join(" "),
      verdict.violations.map(({ message }) => message).join(" | "),
      verdict.notes.join(" "),
    ]);
  return (verdicts) => [...header.splice(0), ...verdicts.map(row)].join("");
}
