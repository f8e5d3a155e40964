import { remarksOf } from "../../../formats/write/wording.js";
import type { Result } from "../../../model/result.js";
import { type Child, element, notice } from "../../../report/browser/dom.js";
import { scheduleFigures } from "../../../report/browser/schedule-figures.js";
import { ScheduleView } from "../../../report/browser/schedule-view.js";

/** One result after another of the same instance, with a place beside them for the panel that changes it. */
export class ResultView {
  readonly aside = element("aside", { class: "card", "aria-label": "What if" });
  readonly #figures = element("div");
  readonly #chart = element("div");
  readonly #shown = element("div", {}, this.#figures, this.#chart);
  readonly #jobs = element("details", { class: "card" }, element("summary", {}, "The jobs as a table"));
  readonly element = element("div", { class: "beside" }, this.#shown, this.aside, this.#jobs);
  #schedule: ScheduleView | undefined;

  constructor(result: Result, areJobsOpen: boolean) {
    this.#jobs.open = areJobsOpen;
    this.show(result);
  }

  /** Fades what no longer answers the fields. */
  markOutdated(): void {
    for (const part of [this.#shown, this.#jobs]) part.setAttribute("aria-busy", "true");
  }

  show(result: Result, remedy?: Child): void {
    for (const part of [this.#shown, this.#jobs]) part.setAttribute("aria-busy", "false");
    this.#chart.hidden = this.#jobs.hidden = result.status !== "solved";
    if (result.status !== "solved") {
      const causes = remarksOf(result).map((cause) => element("p", {}, cause));
      return this.#figures.replaceChildren(notice(`No schedule: ${result.status}`, ...causes, remedy));
    }
    this.#figures.replaceChildren(scheduleFigures(result));
    if (this.#schedule) return this.#schedule.show(result);
    this.#schedule = new ScheduleView(result);
    this.#chart.append(this.#schedule.chartCard);
    this.#jobs.append(this.#schedule.jobsTable);
  }
}
