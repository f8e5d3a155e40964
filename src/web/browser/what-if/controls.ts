import { NO_BOUND } from "../../../formats/read/spellings.js";
import { type Clock, CLOCKS, type Method, METHODS } from "../../../model/choices.js";
import { element, hint } from "../../../report/browser/dom.js";
import type { BoundRange } from "./frontier-panel.js";
import type { Scenario } from "./scenario.js";

const SLIDER_STEPS = 200;

const numberField = (attributes = {}): HTMLInputElement =>
  element("input", { type: "number", min: "0", step: "any", ...attributes });

const selection = (name: string, options: readonly string[]): HTMLSelectElement =>
  element("select", { "aria-label": name }, ...options.map((option) => element("option", {}, option)));

const labelled = (name: string, control: HTMLElement): HTMLElement => element("label", {}, name, control);

/** The fields of a scenario. */
export class Controls {
  readonly element: HTMLElement;
  readonly #bound = numberField({ placeholder: "none" });
  readonly #slider = element("input", { type: "range", max: `${SLIDER_STEPS}`, "aria-label": "Slide the bound" });
  readonly #budgetA = numberField();
  readonly #budgetB = numberField();
  readonly #method = selection("Method", METHODS);
  readonly #clock = selection("Clock", CLOCKS);
  readonly #interleave = element("input", { type: "checkbox" });
  readonly #noSaving = hint("Taking turns can save only on the machine clock.");
  #range: BoundRange | undefined;

  constructor(scenario: Scenario, onChange: () => void) {
    this.element = element(
      "div",
      { class: "scenario" },
      labelled("Bound on B's cost", this.#bound),
      this.#slider,
      labelled("Budget of A", this.#budgetA),
      labelled("Budget of B", this.#budgetB),
      labelled("Method", this.#method),
      labelled("Clock", this.#clock),
      element("label", { class: "whole" }, this.#interleave, "Interleave: let the agents take turns"),
      this.#noSaving,
    );
    this.element.addEventListener("input", ({ target }) => {
      this.#reconcile(target);
      onChange();
    });
    this.#slider.disabled = true;
    this.show(scenario);
  }

  /** The scenario, or why the fields give none. */
  read(): Scenario | string {
    const isEmpty = this.#bound.value === "" && !this.#bound.validity.badInput;
    const bound = isEmpty ? NO_BOUND : this.#bound.valueAsNumber;
    const [budgetA, budgetB] = [this.#budgetA.valueAsNumber, this.#budgetB.valueAsNumber];
    if (!(bound >= 0)) return "The bound must be a number of 0 or more. Leave it empty for no bound.";
    if (!(budgetA > 0 && budgetB > 0)) return `The budget of ${budgetA > 0 ? "B" : "A"} must be a number above 0.`;
    const [method, clock] = [this.#method.value as Method, this.#clock.value as Clock];
    return { bound, budgetA, budgetB, method, clock, interleave: this.#interleave.checked };
  }

  show({ bound, budgetA, budgetB, method, clock, interleave }: Scenario): void {
    this.#bound.value = bound === NO_BOUND ? "" : `${bound}`;
    [this.#budgetA.value, this.#budgetB.value] = [`${budgetA}`, `${budgetB}`];
    [this.#method.value, this.#clock.value, this.#interleave.checked] = [method, clock, interleave];
    this.#reconcile(null);
  }

  slideOver(range: BoundRange): void {
    this.#range = range;
    this.#slider.disabled = false;
    this.#reconcile(null);
  }

  /** Makes the other fields agree with the one that was changed. */
  #reconcile(changed: EventTarget | null): void {
    // The paper's algorithm knows neither the machine clock nor interleaving.
    if (changed === this.#method && this.#method.value === "published") {
      [this.#clock.value, this.#interleave.checked] = ["agent", false];
    } else if (this.#clock.value === "machine" || this.#interleave.checked) {
      this.#method.value = "exact";
    }
    this.#noSaving.hidden = !this.#interleave.checked || this.#clock.value === "machine";
    if (!this.#range) return;
    if (changed === this.#slider) {
      this.#bound.value = `${this.#range.boundAt(this.#slider.valueAsNumber / SLIDER_STEPS)}`;
    } else {
      const place = this.#bound.value === "" ? 1 : this.#range.placeOf(this.#bound.valueAsNumber);
      this.#slider.valueAsNumber = Math.round(place * SLIDER_STEPS);
    }
    this.#slider.setAttribute("aria-valuetext", this.#bound.value || "none");
  }
}
