import { formatCount } from "../../formats/write/wording.js";
import type { BatchStatus } from "../../model/batch.js";
import { type Status, STATUSES } from "../../model/choices.js";
import { button, element, setEnabled, setText } from "../../report/browser/dom.js";

/** A batch's counts, each of which is a button that lists only those results. No status stands for all. */
export class Counts {
  readonly element: HTMLElement;
  readonly #buttons = new Map<Status | undefined, HTMLElement>();
  #chosen: Status | undefined;

  constructor(onPick: (status: Status | undefined) => void) {
    const pairs = [undefined, ...STATUSES].map((status) => {
      const count = button("", () => onPick(status === this.#chosen ? undefined : status), {
        title: status ? `List only ${status} results` : "List all results",
      });
      this.#buttons.set(status, count);
      return element("div", {}, element("dt", {}, status ?? "instances"), element("dd", {}, count));
    });
    this.element = element("dl", { class: "figures counts filters" }, ...pairs);
  }

  show(total: number, counts: BatchStatus["counts"]): void {
    for (const [status, control] of this.#buttons) {
      const count = status ? counts[status] : total;
      setText(control, formatCount(count));
      control.setAttribute("aria-label", `${formatCount(count)} ${status ?? "instances"}`);
      setEnabled(control, count > 0 || !status);
    }
  }

  mark(chosen: Status | undefined): void {
    this.#chosen = chosen;
    for (const [status, control] of this.#buttons) control.setAttribute("aria-pressed", String(status === chosen));
  }
}
