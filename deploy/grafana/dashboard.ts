import { fileURLToPath } from "node:url";
import {
  DashboardBuilder,
  DashboardCursorSync,
  QueryVariableBuilder,
  RowBuilder,
  VariableRefresh,
} from "@grafana/grafana-foundation-sdk/dashboard";
import { DATA_SOURCE } from "./panels.js";
import { ROWS } from "./rows.js";

export const DASHBOARD_FILE = fileURLToPath(new URL("dashboards/slackq.json", import.meta.url));

export function dashboardJson(): string {
  // It has no value of its own for "All", which so means slackq's jobs and not every job that has process metrics.
  const job = new QueryVariableBuilder("job")
    .label("Jobs")
    .description("The Prometheus jobs that scrape one queue's processes")
    .datasource(DATA_SOURCE)
    .query("label_values(slackq_redis_up, job)")
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .multi(true)
    .includeAll(true)
    .current({ text: ["All"], value: ["$__all"] });

  const dashboard = new DashboardBuilder("slackq")
    .uid("slackq")
    .tags(["slackq"])
    .readonly()
    .time({ from: "now-1h", to: "now" })
    .refresh("30s")
    .tooltip(DashboardCursorSync.Crosshair)
    .withVariable(job);

  let id = 0;
  for (const [title, panels] of Object.entries(ROWS)) {
    dashboard.withRow(new RowBuilder(title).id(++id));
    // Not the row's own panels: Grafana reads those only for a collapsed row.
    for (const panel of panels()) dashboard.withPanel(panel.id(++id));
  }
  return `${JSON.stringify(dashboard.build(), null, 2)}\n`;
}
