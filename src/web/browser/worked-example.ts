import { element } from "../../report/browser/dom.js";
import { EXAMPLE } from "../example.js";
import { pageData } from "./page-data.js";
import { keepAsBatch } from "./sending.js";
import { ResultView } from "./what-if/result-view.js";
import { WhatIf } from "./what-if/what-if.js";

/** The workbook's plan, solved, with its fields open to change. */
export function workedExample(): HTMLElement {
  const { agents, bound } = EXAMPLE;
  const view = new ResultView(pageData.example, false);
  new WhatIf(view, { instance: EXAMPLE, result: pageData.example, keep: keepAsBatch }, new AbortController().signal);
  const story =
    `A has ${agents.A.workload.length} jobs for a press, and B has ${agents.B.workload.length}. Each pays for early jobs, late jobs ` +
    `and later due dates. B accepts a cost of up to ${bound}. Slide that bound down!`;
  const head = element("div", { class: "story" }, element("h2", {}, "A worked example"), element("p", {}, story));
  return element("section", { "aria-label": "A worked example" }, head, view.element);
}
