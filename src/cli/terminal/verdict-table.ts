import { type Verdict, verdictCsv } from "../../formats/write/verdicts.js";
import { Grid, type GridColumn, identityColumns } from "./grid.js";
import { DEFAULT_COLUMNS, wrap } from "./text.js";

const SHOWN_VIOLATIONS = 10;

/** Returns a function that renders each group of verdicts. The first group decides which varied fields are columns. */
export function verdictRenderer(format: "table" | "jsonl" | "csv", columns?: number): (verdicts: Verdict[]) => string {
  if (format === "jsonl") return (verdicts) => verdicts.map((verdict) => `${JSON.stringify(verdict)}\n`).join("");
  let render: ((verdicts: Verdict[]) => string) | undefined;
  return (verdicts) => {
    const varied = Object.keys(verdicts.find((verdict) => verdict.varied)?.varied ?? {});
    render ??= format === "csv" ? verdictCsv(varied) : asTable(varied, columns || DEFAULT_COLUMNS);
    return render(verdicts);
  };
}

function asTable(varied: string[], columns: number): (verdicts: Verdict[]) => string {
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
    return grid.line(verdict) + [...remarks, ...verdict.notes].map((remark) => wrap(remark, 4, columns)).join("");
  };
  return (verdicts) => grid.fit(verdicts) + verdicts.map(row).join("");
}
