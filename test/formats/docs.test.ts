import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { renderHeader } from "../../src/formats/write/render.js";
import type { Instance } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import { resultSchema } from "../../src/model/result.js";
import { verify } from "../../src/solver/verify/verify.js";
import { instancesOf, resultsOf } from "./helpers.js";

const page = readFileSync(packageFile("docs/formats.md"), "utf8");
const [json, csv, schedule] = Array.from(page.matchAll(/```(?:json|csv)\n([^`]*)```/g), (match) => match[1]);

test("the page's instances are solved, and its schedule is valid", async () => {
  for (const text of [json, csv]) expect(await resultsOf(text)).toMatchObject([{ id: "line-4", status: "solved" }]);
  const [instance] = await instancesOf(csv);
  expect(verify(instance as Instance, JSON.parse(schedule))).toMatchObject({ valid: true, violations: [] });
});

test("the page names every CSV column and every error code", () => {
  const columns = [false, true].flatMap((jobs) => renderHeader({ format: "csv", jobs, varied: [] }).trim().split(","));
  const codes = resultSchema.options[2].shape.error.shape.code.options;
  expect([...columns, ...codes].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
