import { formatThreshold, nameOf } from "../../formats/write/wording.js";
import { COST_COLUMNS, identityColumns, isVaried } from "../columns.js";
import type { ResultRow } from "../data.js";
import { button, element } from "./dom.js";
import type { PageColumn } from "./table.js";

/** `openerOf` gives the action that opens a row's charts, if they are to be had. */
export function resultColumns<Item extends ResultRow>(
  varied: string[],
  openerOf: (row: Item) => (() => void) | undefined,
): PageColumn<Item>[] {
  const { cost, lowerBound, gap, saving, pattern, costB } = COST_COLUMNS;
  const settings: PageColumn<Item>[] = [
    { title: "Method", value: ({ method }) => method, kind: "text", optional: true },
    { title: "Clock", value: ({ clock }) => clock, kind: "text" },
    { title: "Objective", value: ({ objective }) => objective, kind: "text", optional: true },
  ];
  return [
    ...identityColumns<Item>(varied, (path) => path).map((column) => ({ ...column, optional: false })),
    {
      title: "Status",
      kind: "text",
      value: ({ status }) => status,
      cell: ({ status }) => element("span", { class: `status ${status}` }, status),
    },
    ...settings.filter(({ title }) => !isVaried(title, varied)),
    { title: "Least bound", value: ({ minBound }) => minBound, format: formatThreshold, optional: true },
    { title: "Order", value: ({ order }) => order, kind: "text", optional: true },
    cost,
    lowerBound,
    gap,
    saving,
    pattern,
    costB,
    { title: "Makespan", value: ({ makespan }) => makespan },
    { title: "Solve seconds", value: (row) => row.solveSeconds, optional: true },
    {
      title: "Details",
      kind: "prose",
      value: (row) => row.remark ?? (openerOf(row) && "Charts"),
      cell(row) {
        if (row.status !== "solved") return undefined;
        const open = openerOf(row);
        if (open) return button("Charts", open, { "aria-label": `Charts of ${nameOf(row)}`, class: "link" });
        return element("span", { class: "hint" }, "Charts left out");
      },
      action(row) {
        const open = row.status === "solved" ? undefined : openerOf(row);
        return open && button("What if", open, { "aria-label": `What if for ${nameOf(row)}`, class: "link" });
      },
    },
  ];
}
