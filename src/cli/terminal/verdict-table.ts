import type { Verdict } from "../../formats/write/verdicts.js";
import { shortenFigures } from "../../formats/write/wording.js";
import { Grid, type GridColumn, identityColumns } from "./grid.js";
import { wrap } from "./text.js";

const SHOWN_VIOLATIONS = 10;

/** Returns a function that renders each group of verdicts. */
export function verdictTable(varied: string[], columns: number): (verdicts: Verdict[]) => string {
  const [place, ...identity] = identityColumns<Verdict>(varied);
  const figures: GridColumn<Verdict>[] = [
    { title: "verdict", value: ({ valid }) => (valid ? "valid" : "NOT VALID"), text: true },
    { title: "cost A", value: ({ cost }) => cost },
    { title: "cost B", value: ({ costB }) => costB, spare: 1 },
    { title: "optimum", value: ({ optimum }) => optimum },
    { title: "gap", value: ({ gap }) => (gap === undefined ? undefined : `${Number((100 * gap).toPrecision(4))}%`) },
  ];
  const grid = new Grid(
    [{ ...place, value: ({ instance }) => instance?.toString() }, ...identity, ...figures],
    columns,
  );
  const row = (verdict: Verdict): string => {
    const where =
      verdict.instance === undefined && verdict.line !== undefined ? ` (results, line ${verdict.line})` : "";
    const remarks = verdict.violations
      .slice(0, SHOWN_VIOLATIONS)
      .map(({ code, message }) => `${code}: ${message}${where}`);
    const hidden = verdict.violations.length - remarks.length;
    if (hidden > 0) remarks.push(`… and ${hidden} more, which --format jsonl lists.`);
    const lines = [...remarks, ...verdict.notes].map((remark) => wrap(shortenFigures(remark), 4, columns));
    return grid.line(verdict) + lines.join("");
  };
  return (verdicts) => grid.fit(verdicts) + verdicts.map(row).join("");
}
