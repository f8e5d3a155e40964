import { remarksOf } from "../../../formats/write/wording.js";
import { messageOf } from "../../../model/errors.js";
import type { Instance } from "../../../model/instance.js";
import { element, setText } from "../../../report/browser/dom.js";
import type { Curve } from "../../../report/data.js";
import { BackgroundSolver } from "./background-solver.js";
import { BoundRange } from "./bound-range.js";
import { type Place, PlaceChart } from "./place-chart.js";
import { isSame, type Scenario } from "./scenario.js";

/** Each interleaved point is a search of its own. */
const [BLOCK_POINTS, INTERLEAVED_POINTS] = [16, 12];

/** Keeps the frontier of a scenario drawn. It has a worker of its own, so that no schedule waits for a curve. */
export class FrontierPanel {
  readonly #chart = new PlaceChart();
  readonly #status = element("p", { class: "hint" });
  readonly element = element("div", {}, this.#chart.element, this.#status);
  readonly #solver: BackgroundSolver;
  readonly #onRange: (range: BoundRange) => void;
  #scenario: Scenario | undefined;
  #drawn: { curves: Curve[]; range: BoundRange } | undefined;
  #place: Place | undefined;

  constructor(instance: Instance, closed: AbortSignal, onRange: (range: BoundRange) => void) {
    this.#solver = new BackgroundSolver(instance);
    this.#onRange = onRange;
    closed.addEventListener("abort", () => this.#solver.stop());
  }

  follow(asked: Scenario): void {
    // A frontier covers every bound.
    const scenario = { ...asked, bound: 0 };
    if (this.#scenario && isSame(scenario, this.#scenario)) return;
    this.#scenario = scenario;
    this.#drawn = undefined;
    this.#chart.element.setAttribute("aria-busy", "true");
    this.#find(scenario).catch((error: unknown) => {
      this.#scenario = undefined;
      this.#chart.element.hidden = !this.#drawn;
      setText(this.#status, `No ${this.#drawn ? "interleaved curve" : "frontier"}: ${messageOf(error)}`);
    });
  }

  mark(place: Place | undefined): void {
    this.#place = place;
    if (this.#drawn) this.#chart.draw(this.#drawn.curves, this.#drawn.range, place);
  }

  async #find(scenario: Scenario): Promise<void> {
    const isSearched = scenario.interleave && scenario.clock === "machine";
    const curves: Curve[] = [];
    for (const interleave of isSearched ? [false, true] : [false]) {
      setText(this.#status, interleave ? "Searching for the interleaved curve…" : "");
      const curve = await this.#solver.frontier(
        { ...scenario, interleave },
        interleave ? INTERLEAVED_POINTS : BLOCK_POINTS,
      );
      if (curve.status !== "solved") throw new Error(remarksOf({ index: 0, ...curve }).join(" "));
      curves.push({ ...curve, name: interleave ? "Interleaved" : "Blocks" });
      this.#drawn = { curves, range: new BoundRange(curve) };
      this.#chart.element.hidden = false;
      this.#chart.element.setAttribute("aria-busy", "false");
      this.#onRange(this.#drawn.range);
      this.mark(this.#place);
    }
    setText(this.#status, "");
  }
}
