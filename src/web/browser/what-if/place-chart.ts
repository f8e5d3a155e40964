import { NO_BOUND } from "../../../formats/read/spellings.js";
import { AXIS_MARGIN, axisOf, Chart, COLOURS, dot, legend, line, seriesOf } from "../../../report/browser/chart.js";
import { element } from "../../../report/browser/dom.js";
import { curveSeries, namedPoints, TAIL_END } from "../../../report/browser/frontier-chart.js";
import type { Curve } from "../../../report/data.js";
import { scaleOver, wantsLogScale } from "../../../report/scale.js";
import type { BoundRange } from "./bound-range.js";

const HEIGHT = 190;
const CURVE_COLOURS = [COLOURS.A, COLOURS.B];

/** A bound, and A's cost at it if there is a schedule. */
export interface Place {
  bound: number;
  cost?: number;
}

type Mark = [mark: string, meaning: string];

/** The chart has no room for the bounds at which the order switches, so its legend gives them. */
function marksOf(curves: Curve[]): Mark[] {
  if (curves.length > 1) return curves.map(({ name }, at) => [at === 0 ? "agent-a" : "agent-b", name]);
  const switches = namedPoints(curves[0]).filter((point) => point.switch);
  return switches.map(({ order, boundText }) => ["switch", `${order[0]} first from ${boundText}`]);
}

/** A mark that would lie off the axis stands at its end. */
function meaningOf({ cost }: Place, across: number): Mark {
  if (cost === undefined) return ["late", across < -AXIS_MARGIN ? "The bound, further left" : "The bound"];
  return ["ring", across > TAIL_END ? "This schedule, further right" : "This schedule"];
}

/** A small frontier, with a ring where the shown schedule lies on it. */
export class PlaceChart {
  readonly #chart = new Chart();
  readonly #key = element("div");
  readonly element = element("div", { class: "place" }, this.#chart.element, this.#key);

  draw(curves: Curve[], range: BoundRange, place: Place | undefined): void {
    const all = [...curves.flatMap(({ points }) => points.map(({ cost }) => cost)), place?.cost ?? 0];
    const logarithmic = wantsLogScale(all);
    const costs = scaleOver(logarithmic ? all.filter((cost) => cost > 0) : [0, ...all], logarithmic, 4);
    const bounds = range.axisWith(place?.bound);
    const ring = seriesOf({
      items: place ? [place] : [],
      describe: ({ bound, cost }) => ({
        title: "This schedule",
        facts: [
          ["Bound", bound === NO_BOUND ? "none" : bound],
          ["Cost A", cost],
        ],
      }),
      draw({ bound, cost }, pixelOf) {
        const across = Math.max(-AXIS_MARGIN, Math.min(TAIL_END, bounds.place(bound)));
        if (cost === undefined) return [line([pixelOf(across, 0), pixelOf(across, 1)], COLOURS.late, 2)];
        const here = pixelOf(across, Math.max(0, costs.place(cost)));
        return [line([pixelOf(across, 0), here], COLOURS.ink, 1, [2, 3]), dot(here, 7, "transparent", COLOURS.ink)];
      },
    });
    this.#chart.draw("A's least cost against B's bound, with a ring at this schedule.", HEIGHT, {
      grid: { left: 60, right: 12, top: 22, bottom: 42 },
      xAxis: { ...axisOf(bounds, "Bound on B's cost", 24), max: TAIL_END },
      yAxis: axisOf(costs, "Cost A", 46),
      series: [
        ...curves.map((curve, at) => curveSeries(curve, CURVE_COLOURS[at], [bounds, costs], false)),
        { ...ring, z: 10 },
      ],
    });
    const marks = marksOf(curves);
    if (place) marks.push(meaningOf(place, bounds.place(place.bound)));
    this.#key.replaceChildren(legend(marks));
  }
}
