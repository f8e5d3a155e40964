// What can be checked of the dashboard and the alerts without Grafana or Prometheus.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { DASHBOARD_FILE, dashboardJson } from "../../deploy/grafana/dashboard.js";
import { QUEUE_GAUGES } from "../../src/shared/queue-metrics.js";
import { alerts, dashboard, panels, readYaml } from "./support.js";

const targets = panels.flatMap((panel) => panel.targets);

test("the committed dashboard is what `npm run dashboard` writes", () => {
  expect(readFileSync(DASHBOARD_FILE, "utf8")).toBe(dashboardJson());
});

test("panels cover the grid's 24 columns without a gap or an overlap", () => {
  const height = Math.max(...dashboard.panels.map(({ gridPos }) => gridPos.y + gridPos.h));
  const uncovered = () => Array.from({ length: 24 }, () => 0);
  const cover = Array.from({ length: height }, uncovered);
  for (const { x, y, w, h } of dashboard.panels.map(({ gridPos }) => gridPos)) {
    for (let row = y; row < y + h; row++) for (let column = x; column < x + w; column++) cover[row][column]++;
  }
  expect(new Set(cover.flat())).toEqual(new Set([1]));
});

test("ids and titles are unique", () => {
  expect(new Set(dashboard.panels.map(({ id }) => id)).size).toBe(dashboard.panels.length);
  expect(new Set(dashboard.panels.map(({ title }) => title)).size).toBe(dashboard.panels.length);
});

test.for(panels)("$title has a description, its unit and legends", ({ type, description, fieldConfig, targets }) => {
  expect(description).toMatch(/\w.*\.$/);
  expect(new Set(targets.map(({ refId }) => refId)).size).toBe(targets.length);
  for (const { expr, legendFormat, instant } of targets) {
    expect(legendFormat).toMatch(/\w/);
    expect(instant).toBe(type === "stat");
    const inSeconds = /_seconds(_bucket)?\{/.test(expr) && !expr.includes("thread_seconds");
    const units = inSeconds
      ? ["s"]
      : expr.includes("_bytes")
        ? ["bytes"]
        : ["short", "locale", "none", "reqps", "percentunit"];
    expect(units).toContain(fieldConfig.defaults.unit);
  }
});

test("everything reads from the provisioned data source, which knows the scrape interval", () => {
  const [{ type, uid, jsonData }] = readYaml("deploy/grafana/provisioning/datasources/prometheus.yml").datasources;
  for (const { datasource } of [...panels, ...targets, ...dashboard.templating.list])
    expect(datasource).toEqual({ type, uid });
  expect(jsonData.timeInterval).toBe(readYaml("deploy/prometheus/prometheus.yml").global.scrape_interval);
});

test("gauges of the whole queue are read with max, and no query makes up a value", () => {
  const notInMax = new RegExp(`(?<!max\\()\\b(${QUEUE_GAUGES.map(([name]) => name).join("|")})\\b`);
  for (const { expr } of [...targets, ...alerts]) {
    expect(expr).not.toMatch(notInMax);
    expect(expr).not.toContain("vector(");
  }
});

test("each alert has a case in which it fires, and one in which it does not", () => {
  const cases: { alertname: string; exp_alerts: unknown[] }[] = readYaml(
    "deploy/prometheus/alerts.test.yml",
  ).tests.flatMap((group: { alert_rule_test: unknown[] }) => group.alert_rule_test);
  for (const fires of [true, false]) {
    const tested = cases.filter(({ exp_alerts }) => exp_alerts.length > 0 === fires).map(({ alertname }) => alertname);
    expect(new Set(tested)).toEqual(new Set(alerts.map(({ alert }) => alert)));
  }
});
