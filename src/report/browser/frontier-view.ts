import type { EChartsCoreOption } from "echarts/core";
import { formatNumber, printable, savingOf } from "../../formats/write/wording.js";
import { COST_COLUMNS } from "../columns.js";
import { describeCurve } from "../explanation.js";
import { type CurvePoint, type FrontierReport, isProvedCurve, type NamedCurve, shownBound } from "../frontier.js";
import { type Scale, scaleOver, wantsLogScale } from "../scale.js";
import {
  axisOf,
  Chart,
  colourMark,
  COLOURS,
  diamond,
  dot,
  label,
  legend,
  line,
  type Pixel,
  SERIES_COLOURS,
  seriesOf,
  type Shape,
} from "./chart.js";
import { card, checkbox, choice, type Content, element, hint, list, notice, toolbar } from "./dom.js";
import { factsOf, type PageColumn, sortableTable } from "./table.js";

/** Beyond its last point a curve stays flat, and the axis runs on a little to show that. */
export const TAIL_END = 1.06;

type NamedPoint = CurvePoint & { name: string; boundText: string };

export const namedPoints = ({ name, points }: NamedCurve): NamedPoint[] =>
  points.map((point, at) => ({ ...point, name, boundText: shownBound(points, at) }));

const POINT_COLUMNS: PageColumn<NamedPoint>[] = [
  { title: "Instance", value: ({ name }) => name, kind: "text" },
  { title: "Bound", value: ({ bound }) => bound, cell: ({ boundText }) => boundText },
  COST_COLUMNS.cost,
  COST_COLUMNS.lowerBound,
  COST_COLUMNS.gap,
  COST_COLUMNS.saving,
  COST_COLUMNS.costB,
  { title: "Order", value: (point) => (point.switch ? `${point.order}, switches here` : point.order), kind: "text" },
  COST_COLUMNS.pattern,
];

export function curveSeries(curve: NamedCurve, colour: string, scales: [Scale, Scale], alone: boolean): object {
  const [bounds, costs] = scales;
  const points = namedPoints(curve);
  return seriesOf({
    items: points,
    describe: (point) => ({
      title: printable(curve.name),
      facts: [["Bound", point.boundText], ...factsOf(POINT_COLUMNS.slice(2), point)],
    }),
    draw(point, pixelOf, at) {
      const pixel = ({ bound, cost }: CurvePoint): Pixel => pixelOf(bounds.place(bound), costs.place(cost));
      const here = pixel(point);
      const next = points.at(at + 1);
      const there: Pixel = next ? pixel(next) : [pixelOf(TAIL_END, 0)[0], here[1]];
      // The cost can jump at a switch. A slanted line would promise costs that no bound gives.
      const onward =
        next && (next.switch || next.order !== point.order)
          ? line([here, [there[0], here[1]], there], colour, 1.5, [4, 4])
          : line([here, there], colour, 2);
      if (!point.switch)
        return [onward, dot(here, points.length > 200 ? 1 : 3, point.order === "AB" ? colour : COLOURS.paper, colour)];
      const shapes: Shape[] = [onward, diamond(here, 8, colour, COLOURS.paper)];
      const text = `${point.order[0]} first from ${point.boundText}`;
      const [offset, align] = bounds.place(point.bound) > 0.5 ? ([-12, "right"] as const) : ([12, "left"] as const);
      return alone ? [...shapes, label(text, [here[0] + offset, here[1] - 12], align, COLOURS.ink)] : shapes;
    },
  });
}

function frontierOption(curves: NamedCurve[], logBounds: boolean, logCosts: boolean): EChartsCoreOption {
  const points = curves.flatMap((curve) => curve.points);
  const allBounds = points.map(({ bound }) => bound);
  const bounds = scaleOver(allBounds, logBounds, 10);
  const costs = scaleOver([...(logCosts ? [] : [0]), ...points.map(({ cost }) => cost)], logCosts);
  return {
    grid: { left: 80, right: 32, top: 24, bottom: 48 },
    xAxis: { ...axisOf(bounds, "Bound on B's cost"), max: TAIL_END },
    yAxis: axisOf(costs, "Cost A", 60),
    series: curves.map((curve, at) => curveSeries(curve, SERIES_COLOURS[at], [bounds, costs], curves.length === 1)),
  };
}

function sentenceOf(curve: NamedCurve): string {
  const { method, clock } = curve;
  const points = namedPoints(curve);
  const [first, last] = [points[0], points[points.length - 1]];
  const switches = points.filter((point) => point.switch).map(({ boundText, order }) => `to ${order} at ${boundText}`);
  // In the wider model no switch is located: the order is only known at each point.
  const isSteady = points.every(({ order }) => order === first.order);
  const unswitched = isSteady ? `The order is ${first.order} at every mark.` : "The order changes between marks.";
  const order = switches.length > 0 ? `The order switches ${switches.join(", ")}.` : unswitched;
  const saving = Math.max(...points.map((point) => savingOf(point) ?? 0));
  return (
    `A costs ${formatNumber(first.cost)} at the least ` +
    `${isProvedCurve(points) ? "feasible bound" : "bound found"}, ${first.boundText}, and ${formatNumber(last.cost)} from ${last.boundText} on. ` +
    (first.pattern === undefined ? order : `Interleaving saves up to ${saving}% on blocks.`) +
    ` ${describeCurve(curve)} Method: ${method}. Clock: ${clock}.`
  );
}

function curvesView(all: NamedCurve[]): Content[] {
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
    const option = frontierOption(curves, logBounds, logCosts);
    chart.draw("A's cost against B's bound. The table of points has the figures.", 420, option);
    const items = curves.map((curve, at) =>
      element("li", {}, colourMark(SERIES_COLOURS[at]), printable(curve.name), hint(sentenceOf(curve))),
    );
    sentences.replaceChildren(...items);
    table.show(curves.flatMap(namedPoints));
  }
  const names = views.map((view) => (view.length > 1 ? "All together" : printable(view[0].name)));
  const controls = toolbar(
    all.length > 1 && choice("Instance", names, (at) => (curves = views[at])),
    checkbox("Log bound", logBounds, (checked) => (logBounds = checked)),
    checkbox("Log cost", logCosts, (checked) => (logCosts = checked)),
  );
  // The event reaches the toolbar after the control has stored its value.
  controls.addEventListener("change", draw);
  draw();
  const verb = all.some(({ points }) => points[0].pattern !== undefined) ? "ends" : "runs";
  const marks: [string, string][] = [
    ["point-ab", `A ${verb} first`],
    ["point-ba", `B ${verb} first`],
  ];
  if (all.some(({ points }) => points.some((point) => point.switch))) marks.push(["switch", "The order switches"]);
  const caution = hint(
    "Each mark is a solved bound. The lines between marks only guide the eye. Bounds are rounded up, so you can type them in.",
  );
  return [
    card("A's least cost against B's bound", controls, chart.element, legend(marks), sentences, caution),
    card("Points", table.element),
  ];
}

export function frontierView({ curves, faults, omissions }: FrontierReport): Content[] {
  return [
    faults.length > 0 && notice("Invalid instances, which have no curve", list(faults)),
    omissions.length > 0 && notice("What this report leaves out", list(omissions)),
    ...(curves.length > 0 ? curvesView(curves) : [hint("There is no curve to draw.")]),
  ];
}
