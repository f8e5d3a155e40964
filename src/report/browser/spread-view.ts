import { counted, formatCount } from "../../formats/write/wording.js";
import { formatTick, scaleOver, ZERO_GAP } from "../scale.js";
import type { Bin, Spread } from "../spread.js";
import { axisOf, box, Chart, COLOURS, seriesOf } from "./chart.js";
import { card, element, figures, hint } from "./dom.js";
import { sortableTable } from "./table.js";

const rangeOf = ({ from, to }: Bin): string => [...new Set([from, to])].map(formatTick).join(" to ");

export function spreadView(spread: Spread, solved: number): HTMLElement {
  const { zeros, logarithmic } = spread;
  const bins = zeros > 0 ? [{ from: 0, to: 0, count: zeros }, ...spread.bins] : spread.bins;
  const edges = bins.flatMap(({ from, to }) => [from, to]);
  const costs = scaleOver(edges, logarithmic, 12);
  const heights = scaleOver([0, ...bins.map(({ count }) => count)], false, 5);
  heights.ticks = heights.ticks.filter(Number.isInteger);

  const series = seriesOf({
    items: bins.filter(({ count }) => count > 0),
    describe: (bin) => ({ title: `Cost ${rangeOf(bin)}`, facts: [["Results", formatCount(bin.count)]] }),
    draw({ from, to, count }, pixelOf) {
      const [start, end] = [costs.place(from), costs.place(to)];
      // A bin of one value, such as that of the zeros, still needs a width.
      const room = end - start < 1e-6 ? ZERO_GAP / 4 : 0;
      const [left, bottom] = pixelOf(start - room, 0);
      const [right, top] = pixelOf(end + room, heights.place(count));
      // One result among 100,000 is still to be seen.
      return [box([left + 0.5, bottom], [right - 0.5, Math.min(top, bottom - 2)], COLOURS.A)];
    },
  });
  const chart = new Chart();
  chart.draw("Histogram of A's cost. The table below it has the figures.", 240, {
    grid: { left: 72, right: 24, top: 12, bottom: 48 },
    xAxis: axisOf(costs, "Cost A"),
    yAxis: axisOf(heights, "Results", 52, formatCount),
    series,
  });

  const columns = [
    { title: "Cost A", value: ({ from }: Bin) => from, cell: rangeOf },
    { title: "Results", value: ({ count }: Bin) => count },
  ];
  return card(
    "Spread of A's cost",
    figures([
      ["Least", spread.least],
      ["Lower quartile", spread.lowerQuartile],
      ["Median", spread.median],
      ["Upper quartile", spread.upperQuartile],
      ["Greatest", spread.greatest],
      ["Mean", spread.mean],
    ]),
    chart.element,
    hint(
      `Over all ${counted(solved, "solved result")}.`,
      zeros > 0 &&
        ` A log scale has no 0, so the bar at the left stands apart for ${counted(zeros, "result")} of cost 0.`,
    ),
    element("details", {}, element("summary", {}, "The bars as a table"), sortableTable("Bars", columns, bins).element),
  );
}
