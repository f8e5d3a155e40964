import { counted, formatCount, printable } from "../../formats/write/wording.js";
import { extentOf, wantsLogScale } from "../scale.js";
import type { MedianPoint, SweepSummary, VariedValue } from "../sweep.js";
import { Chart, colourKey, legend, SERIES_COLOURS } from "./chart.js";
import { card, checkbox, choice, type Content, element, folded, hint, notice, present, toolbar } from "./dom.js";
import { costsIn, formatValue, isMeasured, type SweepAxis, type SweepLine, sweepOption } from "./sweep-chart.js";
import { type PageColumn, sortableTable } from "./table.js";

type Series = SweepSummary["instances"][0];

const MOST_LINES = SERIES_COLOURS.length;

/** The field that is most worth drawing comes first: a number, and of those the one with most values. */
function axesOf({ paths, combinations }: SweepSummary): SweepAxis[] {
  const isNumeric = ({ values }: SweepAxis): number => Number(values.every((value) => typeof value === "number"));
  const axes = paths.map((path, at) => ({ path, values: [...new Set(combinations.map((values) => values[at]))] }));
  for (const axis of axes) if (isNumeric(axis)) axis.values.sort((a, b) => Number(a) - Number(b));
  return axes.sort((one, other) => isNumeric(other) - isNumeric(one) || other.values.length - one.values.length);
}

/** A line for each series and each combination of the other fields. */
function linesOf({ paths, combinations }: SweepSummary, shown: Series[], axis: SweepAxis): SweepLine[] {
  const across = paths.indexOf(axis.path);
  const ranks = new Map<VariedValue, number>(axis.values.map((value, at) => [value, at]));
  return shown.flatMap(({ name, points }) => {
    const lines = new Map<string, SweepLine>();
    for (const point of points) {
      const values = combinations[point.at];
      const others = paths.flatMap((path, at) => (at === across ? [] : `${path} = ${formatValue(values[at])}`));
      const title = printable([...(shown.length > 1 || others.length === 0 ? [name] : []), ...others].join(", "));
      if (!lines.has(title)) lines.set(title, { name: title, points: [] });
      lines.get(title)!.points.push({ ...point, value: values[across] });
    }
    for (const line of lines.values())
      line.points.sort((one, other) => ranks.get(one.value)! - ranks.get(other.value)!);
    return [...lines.values()];
  });
}

function mediansTable({ paths, combinations }: SweepSummary, medians: MedianPoint[]): HTMLElement {
  const columns: PageColumn<MedianPoint>[] = [
    ...paths.map((path, place): PageColumn<MedianPoint> => {
      const valueOf = ({ at }: MedianPoint): VariedValue => combinations[at][place];
      const value = (point: MedianPoint): string | number =>
        typeof valueOf(point) === "number" ? Number(valueOf(point)) : String(valueOf(point));
      return { title: printable(path), kind: "text", value, cell: (point) => formatValue(valueOf(point)) };
    }),
    { title: "Solved", value: ({ solved }) => solved },
    { title: "Infeasible", value: ({ infeasible }) => infeasible },
    { title: "Lower quartile", value: ({ lowerQuartile }) => lowerQuartile },
    { title: "Median", value: ({ cost }) => cost },
    { title: "Upper quartile", value: ({ upperQuartile }) => upperQuartile },
  ];
  return folded("The medians as a table", sortableTable("Medians", columns, medians).element);
}

/** What the list of instances offers. The first is shown at the start. */
function viewsOf(sweep: SweepSummary, axis: SweepAxis): { title: string; shown: Series[] }[] {
  const { instances, medians, isCut } = sweep;
  const single = instances.map((one) => ({ title: printable(one.name), shown: [one] }));
  if (!medians) return single;
  const median = { title: "Median of all", shown: [{ name: "Median of all instances", points: medians }] };
  if (isCut || instances.length > MOST_LINES) return [median, ...single];
  const together = { title: "All together", shown: instances };
  return linesOf(sweep, instances, axis).length <= MOST_LINES
    ? [together, median, ...single]
    : [...single, median, together];
}

function explanationOf(isMedian: boolean, { instances, isCut, medians = [] }: SweepSummary): Content[] {
  if (!isMedian && instances.every(({ points }) => points.every(({ order }) => order === undefined))) {
    return [hint("Each mark is a result. Lines only guide the eye.")];
  }
  if (!isMedian) {
    const orders = legend([
      ["point-ab", "A ends first"],
      ["point-ba", "B ends first"],
    ]);
    return [
      orders,
      hint("Each mark is a result. Lines only guide the eye: the cost can jump where the order changes."),
    ];
  }
  const { least, greatest } = extentOf(medians.map(({ solved, infeasible }) => solved + infeasible));
  return [
    least < greatest &&
      notice(
        "These medians do not cover the same instances",
        hint(
          `One covers ${counted(least, "instance")} and another ${formatCount(greatest)}, since results were filtered out, ` +
            "or are invalid, failed or cancelled. Leaving out the infeasible ones makes a median too low.",
        ),
      ),
    hint(
      "A mark is the median over all instances, and a bar covers their middle half. An infeasible instance counts as dearer " +
        "than any other, so there is no median where half or more are infeasible.",
      isCut && ` The list has the first ${counted(instances.length, "instance")}.`,
    ),
  ];
}

export function sweepView(sweep: SweepSummary): HTMLElement {
  const axes = axesOf(sweep);
  const views = viewsOf(sweep, axes[0]);
  const chosen = { axis: 0, view: 0, page: 0 };
  const wantsLogValues = (axis: SweepAxis): boolean => isMeasured(axis) && wantsLogScale(axis.values as number[]);
  const logs = {
    values: wantsLogValues(axes[0]),
    costs: wantsLogScale(costsIn(linesOf(sweep, views[0].shown, axes[0]))),
  };
  const chart = new Chart();
  const [axisControls, pageControls, below] = [element("span"), element("span"), element("div")];

  /** `changed` is the control that was used. Those that depend on it are made anew, and the others keep their focus. */
  function draw(changed?: keyof typeof chosen | "log"): void {
    const [axis, { shown }] = [axes[chosen.axis], views[chosen.view]];
    const all = linesOf(sweep, shown, axis);
    if (changed === undefined || changed === "axis") {
      logs.values = wantsLogValues(axis);
      axisControls.replaceChildren(...present([isMeasured(axis) && log("values", `Log ${printable(axis.path)}`)]));
    }
    if (changed !== "page" && changed !== "log") {
      chosen.page = 0;
      const pages = Array.from({ length: Math.ceil(all.length / MOST_LINES) }, (_, at) => {
        const [first, last] = [at * MOST_LINES + 1, Math.min(all.length, (at + 1) * MOST_LINES)].map(formatCount);
        return `${first} to ${last} of ${formatCount(all.length)}`;
      });
      pageControls.replaceChildren(...present([pick("page", "Lines", pages)]));
    }
    const lines = all.slice(chosen.page * MOST_LINES, (chosen.page + 1) * MOST_LINES);
    const title = `A's cost against ${printable(axis.path)}`;
    section.firstElementChild!.textContent = title;
    const option = sweepOption(axis, lines, logs.values, logs.costs);
    chart.draw(`${title}. The tables below it have the figures.`, 340, option);
    const key = colourKey(lines.map(({ name }, at) => ({ title: name, colour: SERIES_COLOURS[at] })));
    below.replaceChildren(key, ...present(explanationOf(shown[0].points === sweep.medians, sweep)));
  }
  function pick(what: keyof typeof chosen, label: string, options: string[]): Content {
    const change = (at: number): void => {
      chosen[what] = at;
      draw(what);
    };
    return options.length > 1 && choice(label, options, change);
  }
  function log(what: keyof typeof logs, label: string): HTMLElement {
    return checkbox(label, logs[what], (checked) => {
      logs[what] = checked;
      draw("log");
    });
  }

  const [paths, titles] = [axes.map(({ path }) => printable(path)), views.map(({ title }) => title)];
  const pickers = [pick("axis", "Against", paths), pick("view", "Instance", titles)];
  const controls = toolbar(...pickers, pageControls, axisControls, log("costs", "Log cost"));
  const section = card("", controls, chart.element, below, sweep.medians && mediansTable(sweep, sweep.medians));
  draw();
  return section;
}
