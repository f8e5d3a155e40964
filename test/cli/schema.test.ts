import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { paper } from "../formats/helpers.js";
import { slackq } from "../support/fixtures.js";
import { instances, jsonLines, parseLines } from "../support/instances.js";

async function validator(shape: string) {
  const { stdout } = await slackq(["schema", shape]);
  expect(stdout).toBe(readFileSync(createRequire(import.meta.url).resolve(`slackq/schemas/${shape}.json`), "utf8"));
  return new Ajv2020({ allowUnionTypes: true }).compile(JSON.parse(stdout));
}

const [one] = paper;
const withA = (changes: object) => ({ ...one, agents: { ...one.agents, A: { ...one.agents.A, ...changes } } });
const good = [
  ...paper,
  ...instances(3),
  { ...one, $schema: "instance.json", meta: [1], bound: 0 },
  { ...withA({ workload: [1, 2], jobNames: ["a", "b"] }), clock: "machine", interleave: true },
];
const bad = [{ ...one, kappa: 0 }, { ...one, kapa: 1 }, withA({ workload: [[0]] }), withA({ workload: undefined })];

test("the schemas agree with solve on instances, and accept all that it writes", async () => {
  const [isInstance, isResult] = await Promise.all([validator("instance"), validator("result")]);
  const input = jsonLines([...good, ...bad]);
  for (const flags of [[], ["--summary", "--vary", "kappa=1,2"]]) {
    const results = parseLines((await slackq(["solve", "-", ...flags], input)).stdout);
    expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["solved", "infeasible", "invalid"]));
    expect(results.filter((result) => !isResult(result))).toEqual([]);
    expect([isResult({ ...results[0], later: 1 }), isResult({ ...results[0], cost: undefined })]).toEqual([
      true,
      false,
    ]);
    if (flags.length > 0) continue;
    expect(parseLines(input).map((instance) => isInstance(instance))).toEqual(
      results.map(({ status }) => status !== "invalid"),
    );
  }
});

test("an unknown shape is refused with the choices", async () => {
  expect(await slackq(["schema", "batch"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("instance, result"),
  });
});
