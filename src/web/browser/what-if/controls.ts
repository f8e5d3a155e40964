import { NO_BOUND } from "../../../formats/read/spellings.js";
import { type InputField, VARIABLE_FIELDS } from "../../../model/fields.js";
import { type GeneralInstance, isPaperInstance } from "../../../model/instance.js";
import type { Scalar } from "../../../model/rules.js";
import { element, hint } from "../../../report/browser/dom.js";
import { lowerFirst } from "../../../report/columns.js";
import type { BoundRange } from "./frontier-panel.js";
import { mayLack, type Scenario, scenarioOf } from "./scenario.js";

const SLIDER_STEPS = 200;

/** The form's control for one field of an instance. */
class FieldControl {
  readonly element: HTMLElement;
  readonly input: HTMLInputElement;
  readonly #field: InputField;
  readonly #label: string;
  /** What an empty control stands for, if it may be empty. */
  readonly #empty: { value: number | undefined } | undefined;

  constructor(path: string, instance: GeneralInstance) {
    const { label, type, words = [], hint = "" } = (this.#field = VARIABLE_FIELDS.get(path)!);
    const agent = path.split(".").at(1);
    this.#label = agent ? `${label} of ${agent}` : label;
    if (type === "flag") {
      this.input = element("input", { type: "checkbox" });
      this.element = element("label", { class: "whole" }, this.input, `${label}: ${lowerFirst(hint)}`);
      return;
    }
    const options = words.map((word) => element("option", {}, word));
    // Only `value` is used of a list.
    this.input = (
      type === "word"
        ? element("select", { "aria-label": this.#label }, ...options)
        : element("input", { type: "number", min: "0", step: "any" })
    ) as HTMLInputElement;
    if (path === "bound") this.#empty = { value: NO_BOUND };
    else if (type === "number" && mayLack(instance, path)) this.#empty = { value: undefined };
    if (this.#empty) this.input.placeholder = "none";
    this.element = element("label", {}, this.#label, this.input);
  }

  get #isNone(): boolean {
    return this.#empty !== undefined && this.input.value === "" && !this.input.validity.badInput;
  }

  get value(): Scalar | undefined {
    const { checked, value, valueAsNumber } = this.input;
    if (this.#field.type !== "number") return this.#field.type === "flag" ? checked : value;
    return this.#isNone ? this.#empty!.value : valueAsNumber;
  }

  set value(value: Scalar | undefined) {
    if (typeof value === "boolean") this.input.checked = value;
    else this.input.value = value === undefined || value === NO_BOUND ? "" : `${value}`;
  }

  get fault(): string | undefined {
    if (this.#isNone || this.#field.accepts(this.value)) return undefined;
    const way = this.#empty ? " Leave it empty for none." : "";
    return `The ${lowerFirst(this.#label)} must be ${this.#field.expected}.${way}`;
  }
}

/** The fields of a scenario. */
export class Controls {
  readonly element = element("div", { class: "scenario" });
  readonly #fields: Record<string, FieldControl> = {};
  readonly #slider = element("input", { type: "range", max: `${SLIDER_STEPS}`, "aria-label": "Slide the bound" });
  readonly #noSaving = hint("Taking turns can save only on the machine clock.");
  #range: BoundRange | undefined;

  constructor(instance: GeneralInstance, onChange: () => void) {
    const scenario = scenarioOf(instance);
    for (const path of Object.keys(scenario)) {
      this.element.append((this.#fields[path] = new FieldControl(path, instance)).element);
      if (path === "bound") this.element.append(this.#slider);
    }
    // A summed objective can gain on either clock.
    if (isPaperInstance(instance)) this.element.append(this.#noSaving);
    this.element.addEventListener("input", ({ target }) => {
      this.#reconcile(target);
      onChange();
    });
    this.#slider.disabled = true;
    this.show(scenario);
  }

  /** The scenario, or why the fields give none. */
  read(): Scenario | string {
    const fields = Object.entries(this.#fields);
    const fault = fields.map(([, field]) => field.fault).find(Boolean);
    return fault ?? Object.fromEntries(fields.map(([path, { value }]) => [path, value]));
  }

  show(scenario: Scenario): void {
    for (const [path, field] of Object.entries(this.#fields)) field.value = scenario[path];
    this.#reconcile(null);
  }

  slideOver(range: BoundRange): void {
    this.#range = range;
    this.#slider.disabled = false;
    this.#reconcile(null);
  }

  /** Makes the other fields agree with the one that was changed. */
  #reconcile(changed: EventTarget | null): void {
    const { bound, method, clock, interleave } = this.#fields;
    if (method) {
      // The paper's algorithm knows neither the machine clock nor interleaving.
      if (changed === method.input && method.value === "published") [clock.value, interleave.value] = ["agent", false];
      else if (clock.value === "machine" || interleave.value) method.value = "exact";
      this.#noSaving.hidden = !interleave.value || clock.value === "machine";
    }
    if (!this.#range) return;
    if (changed === this.#slider) bound.value = this.#range.boundAt(this.#slider.valueAsNumber / SLIDER_STEPS);
    else this.#slider.valueAsNumber = Math.round(this.#range.placeOf(Number(bound.value)) * SLIDER_STEPS);
    this.#slider.setAttribute("aria-valuetext", bound.input.value || "none");
  }
}
