import { expect, test } from "vitest";
import { generateInstances } from "../../src/solver/generate.js";
import { oneAgent, paper, twoAgents } from "../report/support.js";
import { jsonLines, solved } from "../support/instances.js";
import { belowTheFold, chartTexts, expectFits, faintTexts, LAPTOP, openWritten, PHONE } from "./support.js";

const [large] = generateInstances({ count: 1, jobs: 250, seed: 3, family: "list" });
const batch = jsonLines([...paper, { ...large, id: "large", bound: 1e300 }, { id: "odd", kappa: 0 }]);

test("on a phone, a report cuts off no cost, error or chart", async () => {
  const page = await openWritten(["solve", "-"], batch);
  await page.setViewportSize(PHONE);
  await page.getByText("kappa must be a number").waitFor();
  await expectFits(page);
  for (const name of ["Charts of example-1-published", "Charts of large"]) {
    await page.getByRole("button", { name }).click();
    expect(await chartTexts(page.getByRole("dialog"))).toEqual(expect.arrayContaining(["Resource share"]));
    await expectFits(page);
    await page.keyboard.press("Escape");
  }
  const frontier = await openWritten(["frontier", "-"], jsonLines([paper[0]]));
  await frontier.setViewportSize(PHONE);
  await chartTexts(frontier);
  await expectFits(frontier);
});

test("on a laptop, the axes and legend of 500 jobs are in the first screen", async () => {
  const alone = await openWritten(["report", "-"], jsonLines(solved([{ ...large, bound: 1e300 }])));
  await alone.setViewportSize(LAPTOP);
  await alone.reload();
  expect(await belowTheFold(alone)).toEqual([]);

  const page = await openWritten(["solve", "-"], batch);
  await page.setViewportSize(LAPTOP);
  await page.getByRole("button", { name: "Charts of large" }).click();
  expect(await belowTheFold(page.getByRole("dialog"))).toEqual([]);
});

test("on a laptop, the columns of one agent's, interleaved and invalid results fit side by side", async () => {
  const [small] = generateInstances({ count: 1, jobs: 10, seed: 1, family: "uniform-int" });
  const mixed = [oneAgent({ objective: "commonSum" }), twoAgents, small, { id: "odd", kappa: 0 }];
  const page = await openWritten(["solve", "-", "--interleave", "--clock", "machine", "--timing"], jsonLines(mixed));
  await page.getByText("kappa must be a number").waitFor();
  await expectFits(page);
});

test("a report and its charts follow the system into dark mode, and stay legible", async () => {
  const page = await openWritten(["solve", "-"], batch);
  await page.getByRole("button", { name: "Charts of example-1-published" }).click();
  await chartTexts(page.getByRole("dialog"));
  const paperOf = () => page.evaluate(`getComputedStyle(document.querySelector(".card")).backgroundColor`);
  expect([await paperOf(), await faintTexts(page)]).toEqual(["rgb(255, 255, 255)", []]);
  await page.emulateMedia({ colorScheme: "dark" });
  expect([await paperOf(), await faintTexts(page)]).toEqual(["rgb(27, 34, 41)", []]);
});
