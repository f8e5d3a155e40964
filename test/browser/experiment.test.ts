import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { formatNumber } from "../../src/formats/write/wording.js";
import type { SolvedResult } from "../../src/model/result.js";
import { solve } from "../../src/solver/solve.js";
import { useFile } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { AWKWARD, chartTexts, column, expectFits, faintTexts, figure, openWritten, PHONE } from "./support.js";

const workshop = JSON.parse(readFileSync("examples/workshop.json", "utf8"));

const middlesOf = (page: Page, selector: string) =>
  page
    .locator(`.chart ${selector}`)
    .evaluateAll((all) =>
      all
        .map((shape) => shape.getBoundingClientRect())
        .map(({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 })),
    );
const tickAt = async (page: Page, text: string) => (await middlesOf(page, `text:text-is("${text}")`))[0];

async function expectReadableOnPhone(page: Page) {
  await page.setViewportSize(PHONE);
  await page.emulateMedia({ colorScheme: "dark" });
  await expectFits(page);
  expect(await faintTexts(page)).toEqual([]);
  for (const chart of await page.locator(".chart").all()) expect(await chart.innerHTML()).not.toMatch(/NaN|Infinity/);
}

test("a comparison draws each group's median where its table says", async () => {
  const run = (costs: (number | null)[]) =>
    costs.map((cost, index) => ({
      id: `${AWKWARD[1]}${index}`,
      meta: { kind: AWKWARD[index < 3 ? 2 : 0] },
      solveSeconds: index / 1000,
      ...(cost === null ? { status: "infeasible" } : { cost }),
    }));
  const [left, right] = [run([1, 1, 1, 1, 1, 0]), run([1, 2, 3, 1.5, null, 4])];
  const page = await openWritten(["compare", useFile(left), "-", "--by", "kind"], jsonLines(right));
  expect([await figure(page, "Only left solves"), await figure(page, "Worst ratio")]).toEqual(["1", "3.0000"]);
  expect(await column(page, "Cost ratio", "kind")).toEqual([AWKWARD[2], AWKWARD[0], "All"]);
  expect(await column(page, "Cost ratio", "Median")).toEqual(["2.0000", "1.5000", "1.7500"]);
  expect(await column(page, "Solve time", "Median left")).toEqual(["1", "4", "2"]);
  expect(await column(page, "Most different", "Ratio")).toEqual(["3.0000", "2.0000", "∞", "1.5000"]);
  expect(await page.locator(".notice").textContent()).toContain("leave out 1 instance");
  await chartTexts(page);
  const medians = await middlesOf(page, 'path[fill="var(--paper)"]');
  expect(Math.abs(medians[0].x - (await tickAt(page, "2")).x)).toBeLessThan(1);
  expect(Math.abs(medians[1].x - (await tickAt(page, "1.5")).x)).toBeLessThan(1);
  await expectReadableOnPhone(page);
});

test("a sweep draws each cost at its value, and marks the infeasible", async () => {
  const page = await openWritten(["solve", "-", "--vary", "bound=150,50,105", "--timing"], jsonLines([workshop]));
  expect(await chartTexts(page)).toEqual(expect.arrayContaining(["bound", "No schedule"]));
  expect(await page.getByText("Spread of A's cost").count()).toBe(0);
  expect((await column(page, "Results", "Solve seconds")).map(Number).map(Math.sign)).toEqual([1, 1, 1]);
  const marks = await middlesOf(page, 'path[stroke="var(--agent-a)"]:not([fill="none"])');
  const [zero, hundred] = [await tickAt(page, "0"), await tickAt(page, "100")];
  expect(marks).toHaveLength(2);
  for (const [at, bound] of [105, 150].entries()) {
    const { cost } = solve({ ...workshop, bound }) as SolvedResult;
    expect(Math.abs(marks[at].x - (await tickAt(page, `${bound}`)).x)).toBeLessThan(1);
    expect(Math.abs(marks[at].y - (zero.y + ((hundred.y - zero.y) * cost) / 100))).toBeLessThan(1.5);
  }
});

test("a sweep of many instances and fields offers each field, instance and line", async () => {
  const vary = ["method=exact,published", "bound=0,10,100,1000,inf", "kappa=1,2"].flatMap((spec) => ["--vary", spec]);
  const batch = [...instances(9).map((instance, at) => ({ ...instance, id: AWKWARD[at] })), { kappa: 0 }];
  const page = await openWritten(["solve", "-", ...vary], jsonLines(batch));
  const lines = () => page.locator(".legend").first().locator("li").allTextContents();
  expect(await chartTexts(page)).toEqual(expect.arrayContaining(["bound", "inf", "No median"]));
  expect(await lines()).toHaveLength(4);
  await expectReadableOnPhone(page);
  await page.getByLabel("Against", { exact: true }).selectOption("method");
  await page.getByLabel("Instance", { exact: true }).selectOption(AWKWARD[1]);
  await page.getByLabel("Lines").selectOption("9 to 10 of 10");
  await page.getByLabel("Log cost").check();
  expect(await chartTexts(page)).toEqual(expect.arrayContaining(["exact", "published"]));
  expect(await lines()).toEqual(["bound = inf, kappa = 1", "bound = inf, kappa = 2"]);
  await page.getByLabel("Instance", { exact: true }).selectOption("Instance 9");
  await expectReadableOnPhone(page);
});

test("every bound in a frontier's table gives its row when typed in", async () => {
  const batch = [workshop, ...instances(2), { ...instances(1, 5)[0], id: "paper's way", method: "published" }];
  const page = await openWritten(["frontier", "-", "--points", "6"], jsonLines(batch));
  const [names, bounds, costs, orders] = await Promise.all(
    ["Instance", "Bound", "Cost A", "Order"].map((title) => column(page, "Points", title)),
  );
  expect(new Set(names).size).toBe(4);
  for (const [at, name] of names.entries()) {
    const result = solve({ ...batch.find(({ id }) => id === name), bound: Number(bounds[at]) }) as SolvedResult;
    expect([result.status, formatNumber(result.cost), result.order]).toEqual([
      "solved",
      costs[at],
      orders[at].slice(0, 2),
    ]);
  }
});

test("medians of a filtered sweep come with a warning", async () => {
  const batch = jsonLines([workshop, { ...workshop, id: "other", kappa: 1 }]);
  const warningsOf = async (...flags: string[]) => {
    const page = await openWritten(["solve", "-", "--vary", "bound=50,200", ...flags], batch);
    await page.getByLabel("Instance", { exact: true }).selectOption("Median of all");
    return page.getByText("One covers 1 instance and another 2").count();
  };
  expect([await warningsOf(), await warningsOf("--status", "solved")]).toEqual([0, 1]);
});
