import { formatCount, formatThreshold, nameOf } from "../../formats/write/wording.js";
import type { Counts } from "../../model/batch.js";
import { STATUSES } from "../../model/choices.js";
import type { Row } from "../row.js";
import { button, element, type Figure, figures } from "./dom.js";
import type { Column } from "./table.js";

export function countsView(total: number, counts: Counts): HTMLElement {
  const byStatus = STATUSES.map((status): Figure => [status, formatCount(counts[status])]);
  return figures([["instances", formatCount(total)], ...byStatus], "figures counts");
}

/** Ids and varied values are the user's own, and are never rounded. */
function exactColumn<Item>(title: string, value: Column<Item>["value"], kind?: "text"): Column<Item> {
  return { title, value, kind, cell: (item) => value(item)?.toString() };
}

/** `openerOf` gives the action that opens a row's charts, if they are to be had. */
export function resultColumns<Item extends Row>(
  varied: string[],
  openerOf: (row: Item) => (() => void) | undefined,
): Column<Item>[] {
  const variedIn = (row: Row, path: string): string | number | undefined => {
    const value = row.varied && Object.hasOwn(row.varied, path) ? row.varied[path] : undefined;
    return typeof value === "boolean" ? String(value) : value;
  };
  const settings = (["method", "clock"] as const).filter((field) => !varied.includes(field));
  return [
    exactColumn("#", ({ index }) => index),
    exactColumn("Id", ({ id }) => id, "text"),
    ...varied.map((path) => {
      const kind = ["method", "clock", "interleave"].includes(path) ? "text" : undefined;
      return exactColumn<Item>(path, (row) => variedIn(row, path), kind);
    }),
    {
      title: "Status",
      kind: "text",
      value: ({ status }) => status,
      cell: ({ status }) => element("span", { class: `status ${status}` }, status),
    },
    ...settings.map((field) => exactColumn<Item>(field === "method" ? "Method" : "Clock", (row) => row[field], "text")),
    {
      title: "Least bound",
      value: ({ minBound }) => minBound,
      cell: ({ minBound }) => (minBound === undefined ? undefined : formatThreshold(minBound)),
    },
    { title: "Order", value: ({ order }) => order, kind: "text" },
    { title: "Cost A", value: ({ cost }) => cost },
    { title: "Lower bound", value: ({ lowerBound }) => lowerBound, optional: true },
    { title: "Gap %", value: ({ gap }) => gap, optional: true },
    { title: "Saving %", value: ({ saving }) => saving, optional: true },
    { title: "Pattern", value: ({ pattern }) => pattern, kind: "text", optional: true },
    { title: "Cost B", value: ({ costB }) => costB },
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
