import { savingOf } from "../../formats/write/interleaving.js";
import { formatNumber, printable } from "../../formats/write/wording.js";
import type { Curve, FrontierReport } from "../data.js";
import { wantsLogScale } from "../scale.js";
import { Chart, legend, SERIES_COLOURS } from "./chart.js";
import { card, checkbox, type Child, choice, element, hint, list, notice, toolbar } from "./dom.js";
import { frontierOption, type NamedPoint, namedPoints, POINT_COLUMNS } from "./frontier-chart.js";
import { sortableTable } from "./table.js";

function sentenceOf(curve: Curve): string {
  const { method, clock } = curve;
  const points = namedPoints(curve);
  const [first, last] = [points[0], points[points.length - 1]];
  const switches = points.filter((point) => point.switch).map(({ boundText, order }) => `to ${order} at ${boundText}`);
  const order =
    switches.length > 0 ? `The order switches ${switches.join(", ")}.` : `The order is always ${first.order}.`;
  const saving = Math.max(...points.map((point) => savingOf(point) ?? 0));
  return (
    `A costs ${formatNumber(first.cost)} at the least ` +
    `feasible bound, ${first.boundText}, and ${formatNumber(last.cost)} from ${last.boundText} on. ` +
    (first.pattern === undefined ? order : `Interleaving saves up to ${saving}% on blocks.`) +
    ` Method: ${method}. Clock: ${clock}.`
  );
}

function curvesView(all: Curve[]): Child[] {
  const together = all.length > 1 && all.length <= SERIES_COLOURS.length;
  const views = [...(together ? [all] : []), ...all.map((curve) => [curve])];
  let [curves] = views;
  const firstPoints = curves.flatMap(({ points }) => points);
  let logBounds = wantsLogScale(firstPoints.map(({ bound }) => bound));
  let logCosts = wantsLogScale(firstPoints.map(({ cost }) => cost));
  const chart = new Chart();
  const sentences = element("ul", { class: "curves", "aria-live": "polite" });
  const table = sortableTable<NamedPoint>("Points", POINT_COLUMNS, []);

  function draw(): void {
    chart.draw(
      "A's cost against B's bound. The table of points has the figures.",
      420,
      frontierOption(curves, logBounds, logCosts),
    );
    const items = curves.map((curve, at) => {
      const mark = element("i", { class: "mark" });
      mark.style.background = SERIES_COLOURS[at];
      return element("li", {}, mark, printable(curve.name), hint(sentenceOf(curve)));
    });
    sentences.replaceChildren(...items);
    table.show(curves.flatMap(namedPoints));
  }
  const redrawing =
    <Value>(change: (value: Value) => unknown) =>
    (value: Value): void => {
      change(value);
      draw();
    };
  const names = views.map((view) => (view.length > 1 ? "All together" : printable(view[0].name)));
  const controls = toolbar(
    all.length > 1 &&
      choice(
        "Instance",
        names,
        redrawing((at) => (curves = views[at])),
      ),
    checkbox(
      "Log bound",
      logBounds,
      redrawing((checked) => (logBounds = checked)),
    ),
    checkbox(
      "Log cost",
      logCosts,
      redrawing((checked) => (logCosts = checked)),
    ),
  );
  draw();
  const verb = all.some(({ points }) => points[0].pattern !== undefined) ? "ends" : "runs";
  const key = legend([
    ["point-ab", `A ${verb} first`],
    ["point-ba", `B ${verb} first`],
    ["switch", "The order switches"],
  ]);
  const caution = hint(
    "Each mark is a solved bound. The lines between marks only guide the eye. Bounds are rounded up, so you can type them in.",
  );
  return [
    card("A's least cost against B's bound", controls, chart.element, key, sentences, caution),
    card("Points", table.element),
  ];
}

export function frontierView({ curves, faults, omissions }: FrontierReport): Child[] {
  return [
    faults.length > 0 && notice("Invalid instances, which have no curve", list(faults)),
    omissions.length > 0 && notice("What this report leaves out", list(omissions)),
    ...(curves.length > 0 ? curvesView(curves) : [hint("There is no curve to draw.")]),
  ];
}
