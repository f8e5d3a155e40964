import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { renderHeader } from "../../src/formats/write/render.js";
import type { Instance } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import { resultSchema } from "../../src/model/result.js";
import { verify } from "../../src/solver/verify/verify.js";
import { instancesOf, resultsOf } from "./helpers.js";

const read = (name: string) => readFileSync(packageFile(`docs/${name}.md`), "utf8");
const examplesOf = (text: string) => Array.from(text.matchAll(/```(?:json|csv)\n([^`]*)```/g), (match) => match[1]);

const page = read("results");
const [json, csv] = examplesOf(read("input"));
const [result] = examplesOf(page);
const [schedule] = examplesOf(read("experiments"));

test("the manual's instances are solved, and its schedule is valid", async () => {
  for (const text of [json, csv]) expect(await resultsOf(text)).toMatchObject([{ id: "line-4", status: "solved" }]);
  const [instance] = await instancesOf(csv);
  expect(verify(instance as Instance, JSON.parse(schedule))).toMatchObject({ valid: true, violations: [] });
});

test("the manual's result is that of its table, rounded", async () => {
  const rounded = (_: string, value: unknown) => (typeof value === "number" ? Number(value.toFixed(3)) : value);
  expect(JSON.parse(JSON.stringify(await resultsOf(csv)), rounded)).toEqual([JSON.parse(result)]);
});

test("the page on results names every CSV column and every error code", () => {
  const columns = [false, true].flatMap((jobs) => renderHeader({ format: "csv", jobs, varied: [] }).trim().split(","));
  const codes = resultSchema.options[2].shape.error.shape.code.options;
  expect([...columns, ...codes].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
