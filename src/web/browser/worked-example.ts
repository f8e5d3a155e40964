import type { Instance } from "../../model/instance.js";
import { element } from "../../report/browser/dom.js";
import { EXAMPLE } from "../example.js";
import { Refusal } from "./api.js";
import { pageData } from "./page-data.js";
import { keepAsBatch } from "./sending.js";
import { ResultView } from "./what-if/result-view.js";
import { WhatIf } from "./what-if/what-if.js";

/** The workbook's plan, solved, with its fields open to change. It is also shown to someone who has given no key yet. */
export function workedExample(onKeyNeeded: (refusal: Refusal) => void): HTMLElement {
  const { agents, bound } = EXAMPLE;
  const view = new ResultView(pageData.example, false);
  const keep = (instance: Instance): Promise<void> =>
    keepAsBatch(instance).catch((error: unknown) => {
      if (!(error instanceof Refusal && error.status === 401)) throw error;
      onKeyNeeded(error);
    });
  new WhatIf(view, { instance: EXAMPLE, result: pageData.example, keep }, new AbortController().signal);
  const story =
    `A has ${agents.A.workload.length} jobs for a press, and B has ${agents.B.workload.length}. Each pays for early jobs, late jobs ` +
    `and later due dates. B accepts a cost of up to ${bound}. Slide that bound down!`;
  const head = element("div", { class: "story" }, element("h2", {}, "A worked example"), element("p", {}, story));
  return element("section", { "aria-label": "A worked example" }, head, view.element);
}
