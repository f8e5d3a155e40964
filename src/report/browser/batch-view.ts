import { counted, formatCount, nameOf } from "../../formats/write/wording.js";
import { STATUSES } from "../../model/choices.js";
import type { SolvedResult } from "../../model/result.js";
import type { BatchReport, ReportRow } from "../data.js";
import { formatTick, scaleOver, ZERO_GAP } from "../scale.js";
import type { Bin, Spread } from "../spread.js";
import { axisOf, box, Chart, COLOURS, seriesOf } from "./chart.js";
import {
  card,
  choice,
  type Content,
  element,
  type Figure,
  figures,
  folded,
  hint,
  list,
  notice,
  toolbar,
} from "./dom.js";
import { resultColumns } from "./result-columns.js";
import { openSchedule, scheduleView } from "./schedule-view.js";
import { sweepView } from "./sweep-view.js";
import { sortableTable } from "./table.js";

const rangeOf = ({ from, to }: Bin): string => [...new Set([from, to])].map(formatTick).join(" to ");

function spreadView(spread: Spread, solved: number): HTMLElement {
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
    folded("The bars as a table", sortableTable("Bars", columns, bins).element),
  );
}

async function unpack(packed: string): Promise<SolvedResult> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const json = new Response(bytes).body!.pipeThrough(new DecompressionStream("gzip"));
  return (await new Response(json).json()) as SolvedResult;
}

function resultsTable(rows: ReportRow[]): HTMLElement {
  const varied = [...new Set(rows.flatMap((row) => Object.keys(row.varied ?? {})))];
  const columns = resultColumns<ReportRow>(varied, ({ packed }) =>
    packed === undefined ? undefined : () => void unpack(packed).then(openSchedule),
  );
  const table = sortableTable("Results", columns, rows);
  const statuses = STATUSES.filter((status) => rows.some((row) => row.status === status));
  const search = element("input", { type: "search" });
  let wanted: string | undefined;

  function filter(): void {
    const text = search.value.trim().toLowerCase();
    const matches = (row: ReportRow): boolean => `${nameOf(row)} ${row.remark ?? ""}`.toLowerCase().includes(text);
    table.show(rows.filter((row) => (wanted === undefined || row.status === wanted) && matches(row)));
  }
  search.addEventListener("input", filter);
  const byStatus = choice("Status", ["any", ...statuses], (at) => {
    wanted = statuses[at - 1];
    filter();
  });
  return card("Results", toolbar(byStatus, element("label", {}, "Find an id or message", search)), table.element);
}

function unreadableNotice({ count, causes }: BatchReport["unreadable"]): Content {
  if (count === 0) return undefined;
  const listed = count > causes.length ? ` The first ${causes.length} are listed.` : "";
  return notice(
    `${counted(count, "line")} could not be read`,
    hint(`No count, figure or chart here includes them.${listed}`),
    list(causes),
  );
}

function omissionsNotice(omissions: string[]): Content {
  if (omissions.length === 0) return undefined;
  return notice(
    "What this report leaves out",
    list(omissions),
    hint(
      "The counts and the spread or medians cover every result; sorting and finding cover the rows that are here. " +
        "For any one result, run slackq report with --index. To keep more, raise --rows and --chart-jobs.",
    ),
  );
}

export async function batchView({
  counts,
  spread,
  sweep,
  rows,
  omissions,
  unreadable,
}: BatchReport): Promise<Content[]> {
  const total = STATUSES.reduce((sum, status) => sum + counts[status], 0);
  const isSummary = counts.solved === 1 && rows[0].packed === undefined;
  if (total === 1 && !isSummary) {
    const [{ packed, status, remark }] = rows;
    const view = packed
      ? scheduleView(await unpack(packed))
      : card(`No schedule: ${status}`, ...(remark?.split("\n") ?? []).map((line) => element("p", {}, line)));
    return [unreadableNotice(unreadable), view];
  }
  const byStatus = STATUSES.map((status): Figure => [status, formatCount(counts[status])]);
  return [
    unreadableNotice(unreadable),
    element(
      "section",
      { class: "card", "aria-label": "Counts" },
      figures([["instances", formatCount(total)], ...byStatus], "figures counts"),
    ),
    spread && spreadView(spread, counts.solved),
    sweep && sweepView(sweep),
    omissionsNotice(omissions),
    resultsTable(rows),
  ];
}
