import { formatPattern, gapOf, savingOf } from "../../formats/write/interleaving.js";
import { asPublished, counted, formatCount, formatThreshold, nameOf, printable } from "../../formats/write/wording.js";
import type { SolvedResult } from "../../model/result.js";
import { type Lane, lanesOf, readsBetterOnLogScale, type RunningJob, runningOrder } from "../lanes.js";
import { Chart, type Layout, legend, type Room } from "./chart.js";
import { button, card, checkbox, element, figures, hint, setText } from "./dom.js";
import { ganttOf } from "./gantt.js";
import { LABELLED_LANES, mostLanesIn } from "./gantt-grid.js";
import { JobZoom } from "./job-zoom.js";
import { type Column, sortableTable } from "./table.js";

/** The scale of time is chosen once, by this many lanes, so that it does not depend on the window. */
const JUDGED_LANES = 250;

const CLAIMS = {
  global: "Optimal, given the least share of resource that each agent's last job must get.",
  blocks:
    "Optimal among schedules that run each agent as one block. Interleaving the agents may cost less: solve again with interleave.",
  bounded:
    "The best that the search found. No schedule costs less than the lower bound, and more effort may close the gap.",
  none: "As the paper's algorithm finds it, which need not be optimal. The bound applies to B's published cost.",
};

const JOB_COLUMNS: Column<RunningJob & { place: number }>[] = [
  { title: "Place", value: ({ place }) => place },
  { title: "Job", value: ({ agent, job }) => `${agent}${job}`, kind: "text" },
  { title: "Name", value: ({ name }) => name, kind: "text" },
  { title: "Resource", value: ({ resource }) => resource },
  { title: "Share %", value: ({ share }) => share },
  { title: "Start", value: ({ start }) => start },
  { title: "Duration", value: ({ processingTime }) => processingTime },
  { title: "End", value: ({ completion }) => completion },
  { title: "Due", value: ({ dueDate }) => dueDate },
  { title: "Early by", value: ({ earliness }) => earliness },
  { title: "Late by", value: ({ tardiness }) => tardiness },
];

const percent = (value: number | undefined): string | undefined => (value === undefined ? undefined : `${value}%`);

function summaryOf(result: SolvedResult): HTMLElement {
  const { A, B } = result.agents;
  const order = result.order === "AB" ? "A, then B" : "B, then A";
  return element(
    "section",
    { class: "card", "aria-label": "Figures" },
    figures([
      ["Cost A", result.cost],
      ["Cost B", B.cost],
      ["Published cost A", asPublished(A.publishedCost)],
      ["Published cost B", asPublished(B.publishedCost)],
      ["Lower bound", result.lowerBound],
      ["Gap", percent(gapOf(result))],
      ["Cost A with blocks", result.blocksCost],
      ["Saving", percent(savingOf(result))],
      [result.pattern ? "Last jobs" : "Order", order],
      ["Makespan", result.makespan],
      ["Slack A", A.slack],
      ["Slack B", B.slack],
      ["Least feasible bound", formatThreshold(result.minBound)],
    ]),
    result.pattern !== undefined && hint(`Pattern: ${formatPattern(result.pattern)}.`),
    hint(`${CLAIMS[result.optimality]} Method: ${result.method}. Clock: ${result.clock}.`),
  );
}

function legendOf(labelled: boolean, hasFarDueDates: boolean): HTMLElement {
  const marks: [string, string][] = labelled
    ? [
        ["due", "Due date"],
        ["early", "Early"],
        ["late", "Late"],
      ]
    : [["dues", "Due dates"]];
  if (hasFarDueDates) marks.push(["beyond", "Due beyond the axis"]);
  return legend([["agent-a", "Agent A"], ["agent-b", "Agent B"], ...marks]);
}

/** The figures, the Gantt chart and the jobs of one solved result. */
export function scheduleView(result: SolvedResult): HTMLElement {
  const jobs = runningOrder(result).map((job, at) => Object.assign(job, { place: at + 1 }));
  const named = jobs.some(({ name }) => name !== undefined);
  const columns = JOB_COLUMNS.filter(({ title }) => named || title !== "Name");
  const table = sortableTable("Jobs", columns, jobs);
  const zoom = new JobZoom(jobs, draw);
  const key = element("div", {}, legendOf(true, false));
  const status = element("p", { class: "hint", role: "status" });
  let lanes: Lane[] = [];
  let logarithmic = readsBetterOnLogScale(lanesOf(jobs, zoom.range, Math.ceil(jobs.length / JUDGED_LANES)));
  const shown = (): string =>
    `${formatCount(zoom.range.to - zoom.range.from)} of ${counted(jobs.length, "job")}, in running order.`;

  const chart = new Chart((at) => {
    const length = zoom.range.to - zoom.range.from;
    if (length > LABELLED_LANES) zoom.zoomAt((lanes[at].from + lanes[at].to) / 2, Math.max(length / 50, 24));
  });

  function layOut(room: Room): Layout {
    const { from, to } = zoom.range;
    const jobsPerLane = Math.ceil((to - from) / mostLanesIn(room));
    lanes = lanesOf(jobs, zoom.range, jobsPerLane);
    const gantt = ganttOf(jobs, lanes, logarithmic, room);
    const labelled = lanes.length <= LABELLED_LANES;
    key.replaceChildren(legendOf(labelled, gantt.hasFarDueDates));
    const grouping = `Each line stands for up to ${formatCount(jobsPerLane)} jobs, and spans their least and greatest values.`;
    setText(
      status,
      [shown(), jobsPerLane > 1 && grouping, !labelled && "Click a line to zoom in there."].filter(Boolean).join(" "),
    );
    return gantt;
  }

  function draw(): void {
    chart.fit(`Gantt chart and resource shares of ${shown()} The table of jobs has the figures.`, layOut);
    table.show(jobs.slice(zoom.range.from, zoom.range.to));
  }

  draw();
  const scaleChoice = checkbox("Log time", logarithmic, (checked) => {
    logarithmic = checked;
    draw();
  });
  zoom.element.append(scaleChoice);
  const schedule = card("Schedule", zoom.element, key, chart.element, status);
  return element("div", {}, summaryOf(result), schedule, card("Jobs", table.element));
}

/** Over the table of results. Closing it gives the focus back to the button that opened it. */
export function openSchedule(result: SolvedResult): void {
  const title = printable(nameOf(result));
  const close = button("Close", () => dialog.close());
  const head = element("header", {}, element("h1", {}, title), close);
  const dialog = element("dialog", { "aria-label": title }, head, scheduleView(result));
  dialog.addEventListener("close", () => dialog.remove());
  // A second click can come while the first one's result is still being fetched.
  document.querySelector("dialog")?.close();
  document.body.append(dialog);
  dialog.showModal();
}
