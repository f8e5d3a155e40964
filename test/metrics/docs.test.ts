import { expect, test } from "vitest";
import { flagOf, type SettingName, SETTINGS, variableOf } from "../../src/shared/settings.js";
import { withApiUrl } from "../support/command.js";
import { start, useRedis } from "../support/fixtures.js";
import { alerts, readText } from "./support.js";

/** The cells of the table rows whose first cell is code that starts so. */
const rowsOf = (text: string, start: string) =>
  text
    .split("\n")
    .filter((line) => line.startsWith(`| \`${start}`))
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.replaceAll("`", "").trim()),
    );

const operations = readText("docs/operations.md");

test("the table of settings is that of settings.ts", () => {
  const bySize: Record<string, string> = { threads: "every core", solverMemoryMb: "up to 2048" };
  const rows = (Object.keys(SETTINGS) as SettingName[]).map((name) => {
    const { fallback = "none", about } = SETTINGS[name];
    return [flagOf(name), variableOf(name), bySize[name] ?? (String(fallback) || "none"), about];
  });
  expect(rowsOf(operations, "--")).toEqual(rows);
});

test("each alert is listed under its severity", () => {
  const [, critical, warning] = operations.split(/^### (?:Critical|Warning)$/m);
  const listed = Object.entries({ critical, warning }).flatMap(([severity, text]) =>
    rowsOf(text, "Slackq").map(([alert]) => `${alert} ${severity}`),
  );
  expect(listed.sort()).toEqual(alerts.map(({ alert, labels }) => `${alert} ${labels.severity}`).sort());
});

test("the page on metrics lists just those that are served, with their types", async () => {
  const redis = await useRedis("--maxmemory", "64mb");
  const { url } = await withApiUrl(start(["up", "--redis", redis.url, "--port", "0", "--threads", "1"]));
  const served = (await (await fetch(`${url}/metrics`)).text()).match(/(?<=^# TYPE )slackq_.*/gm)!;
  const listed = rowsOf(readText("docs/metrics.md"), "slackq_").map(
    (cells) => `${cells[0]} ${cells.length === 3 ? cells[1] : "gauge"}`,
  );
  expect(listed.sort()).toEqual(served.sort());
});
