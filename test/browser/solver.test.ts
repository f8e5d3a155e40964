import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { bundled, BUNDLED_ANSWERS, nearly } from "../support/bundle.js";
import { useFile } from "../support/fixtures.js";
import { openPage } from "./support.js";

test("slackq/solver works from one bundled file in a browser", async () => {
  const content = await bundled({ format: "esm", platform: "browser", minify: true });
  const page = await openPage(pathToFileURL(useFile("<!doctype html><title>Solver</title>", "page.html")).href);
  const logged = page.waitForEvent("console");
  await page.addScriptTag({ content, type: "module" });
  expect(JSON.parse((await logged).text())).toEqual(nearly(BUNDLED_ANSWERS));
});
