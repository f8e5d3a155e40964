import { readFileSync } from "node:fs";
import type { Locator } from "playwright-core";
import { expect, test } from "vitest";
import writeXlsxFile from "write-excel-file/node";
import { formatNumber, formatThreshold } from "../../src/formats/write/wording.js";
import type { Instance } from "../../src/model/instance.js";
import type { SolvedResult } from "../../src/model/result.js";
import { frontier, solve } from "../../src/solver/index.js";
import { EXAMPLE } from "../../src/web/data.js";
import { flatRows, HEADER, plan, planWith, table } from "../formats/plans.js";
import { paper } from "../report/support.js";
import { getJson, post } from "../server/support.js";
import { useDuckDb } from "../support/duckdb.js";
import { eventually, useApi, useFile, useRedis } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { choose, expectColumn, expectSchedule, holdBack, useService } from "./page-support.js";
import { openPage, press } from "./support.js";

const duck = await useDuckDb();

const field = (within: Locator, name: string) => within.getByLabel(name, { exact: true });
const interleaving = (within: Locator) => within.getByLabel("Interleave: let");
const outcome = (within: Locator) => eventually(() => within.locator(".outcome").textContent());

/** Where the ring is drawn, read off against the ticks of both axes. */
async function ringOn(panel: Locator, bounds: number[], costs: number[]) {
  const middleOf = async (shape: Locator) => {
    const { x, y, width, height } = (await shape.boundingBox())!;
    return { x: x + width / 2, y: y + height / 2 };
  };
  const ring = await middleOf(panel.locator('path[stroke="var(--ink)"]:not([stroke-dasharray])'));
  const valueOn = async (axis: "x" | "y", [low, high]: number[], anchor: string) => {
    const at = async (tick: number) =>
      (await middleOf(panel.locator(`text[text-anchor="${anchor}"]:text-is("${tick}")`)))[axis];
    return low + ((high - low) * (ring[axis] - (await at(low)))) / ((await at(high)) - (await at(low)));
  };
  return { bound: await valueOn("x", bounds, "middle"), cost: await valueOn("y", costs, "end") };
}

test("each change shows the schedule that solve gives, and one can be kept as a batch", async () => {
  const page = await openPage((await useService()).url);
  let instance: Instance = paper[0];
  await choose(page, "one.json", JSON.stringify(instance));
  const dialog = page.getByRole("dialog");
  const expectWith = (change: object) => expectSchedule(dialog, (instance = { ...instance, ...change }));
  const { A, B } = instance.agents;

  await field(dialog, "Bound on B's cost").fill("1500");
  await expectWith({ bound: 1500 });
  await outcome(dialog).toBe("A costs 1290.739: 132% more than the 555.968 before.");
  await field(dialog, "Budget of A").fill("120");
  await field(dialog, "Budget of B").fill("70.5");
  await expectWith({ agents: { A: { ...A, budget: 120 }, B: { ...B, budget: 70.5 } } });
  await field(dialog, "Clock").selectOption("machine");
  await expectWith({ clock: "machine" });
  await interleaving(dialog).check();
  await expectWith({ interleave: true });
  await dialog.getByText("Interleaved", { exact: true }).waitFor();
  await field(dialog, "Method").selectOption("published");
  await expectWith({ method: "published", clock: "agent", interleave: false });
  await field(dialog, "Bound on B's cost").fill("");
  await expectWith({ bound: Number.MAX_VALUE });

  await field(dialog, "Budget of B").fill("0");
  await outcome(dialog).toBe("The budget of B must be a number above 0.");
  await press(dialog, "Reset");
  await expectWith(paper[0]);
  await field(dialog, "Bound on B's cost").fill("1");
  const least = formatThreshold((solve(paper[0]) as SolvedResult).minBound);
  await press(dialog, `Raise the bound to ${least}`);
  await expectSchedule(dialog, (instance = { ...paper[0], bound: Number(least) }));

  await press(dialog, "Keep as a batch");
  await page.getByRole("heading", { name: `${instance.id}-what-if.json` }).waitFor();
  await expectColumn(page, "Cost B").toEqual([formatNumber((solve(instance) as SolvedResult).agents.B.cost)]);
  expect(await dialog.count()).toBe(0);
});

test("the slider moves the schedule along its frontier, and a change ends a search that is under way", async () => {
  const page = await openPage((await useService()).url);
  const example = page.getByRole("region", { name: "A worked example" });
  const { switches } = frontier(EXAMPLE) as { switches: number[] };
  await example.getByText(`A first from ${formatThreshold(switches[0])}`).waitFor();
  await example.getByRole("slider").fill("80");
  const bound = Number(await field(example, "Bound on B's cost").inputValue());
  expect(bound).toBeLessThan(switches[0]);
  await expectSchedule(example, { ...EXAMPLE, bound });
  const ring = await ringOn(example.getByRole("complementary"), [200, 400], [0, 300]);
  expect(Math.abs(ring.bound - bound)).toBeLessThan(6);
  expect(Math.abs(ring.cost - (solve({ ...EXAMPLE, bound }) as SolvedResult).cost)).toBeLessThan(6);

  // With this effort, the search would outlast the test.
  const hard = { ...instances(1, 120)[0], deteriorationRate: 1, bound: 1e60, clock: "machine" as const, effort: 1e6 };
  await choose(page, "hard.json", JSON.stringify(hard));
  const dialog = page.getByRole("dialog");
  await interleaving(dialog).check();
  await outcome(dialog).toBe("Solving…");
  await field(dialog, "Clock").selectOption("agent");
  await expectSchedule(dialog, { ...hard, clock: "agent", interleave: true });
  await press(dialog, "Close");
  await eventually(() => page.workers().length).toBe(2);
});

test("takes any instance of a file in each format", async () => {
  const page = await openPage((await useService()).url);
  const second = planWith({ workload: [82, 57, 23.5] }, {}, { id: "wk2" });
  const rows = [...flatRows, ...flatRows.map((row) => row.replace("wk1", "wk2").replace("55", "57"))];
  const cells = [HEADER, ...rows].map((row) => row.split(",").map((cell) => (/^\d/.test(cell) ? Number(cell) : cell)));
  await duck.query(`COPY (FROM '${useFile(table(rows), "plans.csv")}') TO '${duck.pathOf("plans.parquet")}'`);
  const files = {
    "plans.json": JSON.stringify([plan, second], null, 2),
    "plans.jsonl": jsonLines([plan, second]),
    "plans.csv": table(rows),
    "plans.xlsx": await writeXlsxFile(cells).toBuffer(),
    "plans.parquet": readFileSync(duck.pathOf("plans.parquet")),
  };
  const dialog = page.getByRole("dialog");
  for (const [name, content] of Object.entries(files)) {
    await choose(page, name, content);
    await page.getByRole("heading", { name, exact: true }).waitFor();
    await press(page, "Charts of wk2");
    await field(dialog, "Budget of A").fill("90");
    await expectSchedule(dialog, planWith({ ...second.agents.A, budget: 90 }));
    await press(dialog, "Close");
  }
});

test("an earlier batch asks for its file, refuses another, and keeps the values that were varied", async () => {
  const { url } = await useService();
  const file = jsonLines([plan, EXAMPLE]);
  await post(`${url}/v1/batches?id=b&clock=machine&vary=agents.B.budget=1,60`, file);
  const page = await openPage(`${url}/#batch=b`, /status of 400/);
  await press(page, "Charts of press-shop, agents.B.budget = 60");
  const dialog = page.getByRole("dialog");
  await dialog.getByText("choose the file that this batch was made of").waitFor();
  const offer = (text: string) => choose(page, "plans.jsonl", text, "Choose the batch's file");
  await offer(jsonLines([plan]));
  await dialog.getByText('The file holds no instance "press-shop"').waitFor();
  await offer(file.replace("900", "901"));
  await dialog.getByText("gives another result").waitFor();
  await offer(file);
  const agents = { ...EXAMPLE.agents, B: { ...EXAMPLE.agents.B, budget: 60 } };
  await field(dialog, "Bound on B's cost").fill("2000");
  await expectSchedule(dialog, { ...EXAMPLE, agents, clock: "machine", bound: 2000 });

  await press(dialog, "Close");
  await press(page, "What if for press-shop, agents.B.budget = 1");
  await field(dialog, "Budget of B").fill("60");
  await expectSchedule(dialog, { ...EXAMPLE, agents, clock: "machine" });
  await dialog.getByText("says nothing of A's jobs").waitFor();
});

test("a sweep's result is never paired with another instance that stands at its index", async () => {
  const { url } = await useService();
  const { id: _, ...first } = EXAMPLE;
  // B is the same in both, and so is all that an infeasible result tells.
  const second = { ...first, agents: { ...first.agents, A: { ...first.agents.A, budget: 7 } } };
  await post(`${url}/v1/batches?id=b&vary=bound=1,2`, jsonLines([first, second]));
  await eventually(async () => (await getJson(`${url}/v1/batches/b`)).state).toBe("done");
  const page = await openPage(`${url}/#batch=b&chart=1`, /status of 400/);
  const dialog = page.getByRole("dialog");
  await choose(page, "both.jsonl", jsonLines([first, second]), "Choose the batch's file");
  await dialog.getByText("The file holds 2 instances without an id").waitFor();
  await choose(page, "first.jsonl", jsonLines([first]), "Choose the batch's file");
  await field(dialog, "Bound on B's cost").fill("300");
  await expectSchedule(dialog, { ...first, bound: 300 });
});

test("Keep asks for a missing key, and is off while it sends or a field is wrong", async () => {
  const { url } = await useApi(await useRedis(), [], { SLACKQ_API_KEY: "open-sesame" });
  const page = await openPage(url, /status of 401/);
  const example = page.getByRole("region", { name: "A worked example" });
  const keep = example.getByRole("button", { name: "Keep as a batch" });
  const release = await holdBack(page, /v1\/batches\?label=/);
  await keep.click();
  await field(example, "Budget of A").fill("90");
  expect(await keep.isDisabled()).toBe(true);
  await field(example, "Budget of A").fill("");
  release();
  await page.locator("input[type=password]:focus").waitFor();
  await outcome(example).toBe("The budget of A must be a number above 0.");
  expect(await keep.isDisabled()).toBe(true);
  await field(example, "Budget of A").fill("90");
  expect(await keep.isDisabled()).toBe(false);
});

test("says so if the solver cannot be loaded, and tries again at the next change", async () => {
  const page = await openPage(`${(await useApi(await useRedis())).url}/healthz`, /ERR_FAILED|favicon|404/);
  await page.context().route(/solver\.js/, (route) => route.abort());
  await page.goto(new URL("/", page.url()).href);
  const example = page.getByRole("region", { name: "A worked example" });
  await field(example, "Bound on B's cost").fill("300");
  await outcome(example).toMatch(/^The browser's solver failed/);
  await page.context().unroute(/solver\.js/);
  await field(example, "Bound on B's cost").fill("301");
  await expectSchedule(example, { ...EXAMPLE, bound: 301 });
  await example.getByText("A first from").waitFor();
});
