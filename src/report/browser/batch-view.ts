import { counted, nameOf } from "../../formats/write/wording.js";
import { STATUSES } from "../../model/choices.js";
import type { SolvedResult } from "../../model/result.js";
import type { BatchReport, ReportRow } from "../data.js";
import { card, type Child, choice, element, hint, list, notice, toolbar } from "./dom.js";
import { countsView, resultColumns } from "./result-columns.js";
import { openSchedule, scheduleView } from "./schedule-view.js";
import { spreadView } from "./spread-view.js";
import { sweepView } from "./sweep-view.js";
import { sortableTable } from "./table.js";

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

function unreadableNotice({ count, causes }: BatchReport["unreadable"]): Child {
  if (count === 0) return undefined;
  const listed = count > causes.length ? ` The first ${causes.length} are listed.` : "";
  return notice(
    `${counted(count, "line")} could not be read`,
    hint(`No count, figure or chart here includes them.${listed}`),
    list(causes),
  );
}

function omissionsNotice(omissions: string[]): Child {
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

export async function batchView({ counts, spread, sweep, rows, omissions, unreadable }: BatchReport): Promise<Child[]> {
  const total = STATUSES.reduce((sum, status) => sum + counts[status], 0);
  const isSummary = counts.solved === 1 && rows[0].packed === undefined;
  if (total === 1 && !isSummary) {
    const [{ packed, status, remark }] = rows;
    const view = packed
      ? scheduleView(await unpack(packed))
      : card(`No schedule: ${status}`, ...(remark?.split("\n") ?? []).map((line) => element("p", {}, line)));
    return [unreadableNotice(unreadable), view];
  }
  return [
    unreadableNotice(unreadable),
    element("section", { class: "card", "aria-label": "Counts" }, countsView(total, counts)),
    spread && spreadView(spread, counts.solved),
    sweep && sweepView(sweep),
    omissionsNotice(omissions),
    resultsTable(rows),
  ];
}
