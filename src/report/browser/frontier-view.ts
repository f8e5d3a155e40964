import type { EChartsCoreOption } from "echarts/core";
import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { formatNumber, formatThreshold, printable } from "../../formats/write/wording.js";
import type { Curve, CurvePoint, FrontierReport } from "../data.js";
import { type Scale, scaleOver, wantsLogScale } from "../scale.js";
import { axisOf, Chart, COLOURS, diamond, dot, label, legend, line } from "./chart.js";
import { type Pixel, seriesOf, type Shape } from "./chart.js";
import { card, checkbox, type Child, choice, element, hint, list, notice, toolbar } from "./dom.js";
import { type Column, sortableTable } from "./table.js";

/** As many curves are drawn together as there are colours that stay apart. */
const CURVE_COLOURS = [COLOURS.A, COLOURS.B, "#2e8b6f", "#9b59a6", "#b3261e", "#4aa8d8", "#8a6d1f", "#5f6b78"];

/** Beyond its last point a curve stays flat, and the axis runs on a little to show that. */
const TAIL_END = 1.06;

type NamedPoint = CurvePoint & { name: string };

const POINT_COLUMNS: Column<NamedPoint>[] = [
  { title: "Instance", value: ({ name }) => name, kind: "text" },
  { title: "Bound", value: ({ bound }) => bound },
  { title: "Cost A", value: ({ cost }) => cost },
  { title: "Lower bound", value: ({ lowerBound }) => lowerBound, optional: true },
  { title: "Gap %", value: gapOf, optional: true },
  { title: "Saving %", value: savingOf, optional: true },
  { title: "Cost B", value: ({ costB }) => costB },
  { title: "Order", value: (point) => (point.switch ? `${point.order}, switches here` : point.order), kind: "text" },
  { title: "Pattern", value: ({ pattern }) => pattern && formatPattern(pattern), kind: "text", optional: true },
];

function curveSeries({ name, points }: Curve, colour: string, scales: [Scale, Scale], alone: boolean): object {
  const [bounds, costs] = scales;
  return seriesOf({
    items: points,
    describe: (point) => ({
      title: printable(name),
      facts: POINT_COLUMNS.slice(1).map((column) => [column.title, column.value({ ...point, name })]),
    }),
    draw(point, pixelOf, at) {
      const pixel = ({ bound, cost }: CurvePoint): Pixel => pixelOf(bounds.place(bound), costs.place(cost));
      const here = pixel(point);
      const next = points.at(at + 1);
      const there: Pixel = next ? pixel(next) : [pixelOf(TAIL_END, 0)[0], here[1]];
      // The cost can jump at a switch. A slanted line would promise costs that no bound gives.
      const onward = next?.switch
        ? line([here, [there[0], here[1]], there], colour, 1.5, [4, 4])
        : line([here, there], colour, 2);
      if (!point.switch)
        return [onward, dot(here, points.length > 200 ? 1 : 3, point.order === "AB" ? colour : "#fff", colour)];
      const shapes: Shape[] = [onward, diamond(here, 8, colour, "#fff")];
      const text = `${point.order[0]} first from ${formatThreshold(point.bound)}`;
      const [offset, align] = bounds.place(point.bound) > 0.8 ? ([-12, "right"] as const) : ([12, "left"] as const);
      return alone ? [...shapes, label(text, [here[0] + offset, here[1] - 12], align, COLOURS.ink)] : shapes;
    },
  });
}

function optionOf(curves: Curve[], logBounds: boolean, logCosts: boolean): EChartsCoreOption {
  const points = curves.flatMap((curve) => curve.points);
  const bounds = scaleOver(
    points.map(({ bound }) => bound),
    logBounds,
    10,
  );
  const costs = scaleOver([...(logCosts ? [] : [0]), ...points.map(({ cost }) => cost)], logCosts);
  return {
    grid: { left: 80, right: 32, top: 24, bottom: 48 },
    xAxis: { ...axisOf(bounds, "Bound on B's cost"), max: TAIL_END },
    yAxis: axisOf(costs, "Cost A", 60),
    series: curves.map((curve, at) => curveSeries(curve, CURVE_COLOURS[at], [bounds, costs], curves.length === 1)),
  };
}

function sentenceOf({ method, clock, points }: Curve): string {
  const [first, last] = [points[0], points[points.length - 1]];
  const switches = points
    .filter((point) => point.switch)
    .map(({ bound, order }) => `to ${order} at ${formatThreshold(bound)}`);
  const order =
    switches.length > 0 ? `The order switches ${switches.join(", ")}.` : `The order is always ${first.order}.`;
  const saving = Math.max(...points.map((point) => savingOf(point) ?? 0));
  return (
    `A costs ${formatNumber(first.cost)} at the least ` +
    `feasible bound, ${formatThreshold(first.bound)}, and ${formatNumber(last.cost)} from ${formatThreshold(last.bound)} on. ` +
    (first.pattern === undefined ? order : `Interleaving saves up to ${saving}% on blocks.`) +
    ` Method: ${method}. Clock: ${clock}.`
  );
}

function curvesView(all: Curve[]): Child[] {
  const together = all.length > 1 && all.length <= CURVE_COLOURS.length;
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
      optionOf(curves, logBounds, logCosts),
    );
    const items = curves.map((curve, at) => {
      const mark = element("i", { class: "mark" });
      mark.style.background = CURVE_COLOURS[at];
      return element("li", {}, mark, printable(curve.name), hint(sentenceOf(curve)));
    });
    sentences.replaceChildren(...items);
    table.show(curves.flatMap(({ name, points }) => points.map((point) => ({ ...point, name }))));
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
    "Each mark is a solved bound. The lines between marks only guide the eye. Bounds in the text are rounded up.",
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
