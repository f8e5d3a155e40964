import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Entry } from "../../src/model/entry.js";
import { searchMs } from "../../src/shared/codec/work.js";
import { post } from "../server/support.js";
import { slackq, useApi, useFile, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";

const EXAMPLE = "examples/paper-interleaved.json";
const { interleave: _, ...blocks } = JSON.parse(readFileSync(EXAMPLE, "utf8"));

test("the flags and the parameters ask for it as the fields do, and make it other input", async () => {
  const redis = await useRedis();
  const [api] = await Promise.all([useApi(redis), useWorker(redis)]);
  const expected = jsonLines(solved([{ ...blocks, interleave: true, effort: 1e-9 }]));
  expect(expected).toContain('"optimality":"bounded"');
  expect(
    await (await post(`${api.url}/v1/solve?interleave=true&effort=0.000000001`, JSON.stringify(blocks))).text(),
  ).toBe(expected);
  const submit = (...flags: string[]) =>
    slackq(["submit", useFile([blocks]), "--id", "a", "--wait", "--redis", redis.url, ...flags]);
  expect((await submit("--interleave", "--effort", "1e-9")).stdout).toBe(expected);
  expect((await submit("--interleave")).status).toBe(2);
});

test("the estimate of work sees the field, the flag and a varied value", () => {
  const onMachine = { ...instances(1, 6)[0], clock: "machine" };
  const of = (instance: object, more?: Partial<Entry>) =>
    searchMs({ text: Buffer.from(JSON.stringify(instance, null, 1)), ...more });
  const [small, large] = [
    { ...onMachine, interleave: true },
    { ...instances(1, 100)[0], clock: "machine", interleave: true },
  ];
  expect([of(onMachine), of({ ...small, interleave: false }), of({ ...small, clock: "agent" })]).toEqual([0, 0, 0]);
  expect(of(small, { varied: { interleave: false } })).toBe(0);
  expect(of(onMachine, { overrides: { interleave: true } })).toBe(of(small));
  expect(of(large)).toBeGreaterThan(100 * of(small));
  expect(of({ ...large, effort: 0.01 })).toBeLessThan(of(large) / 10);
});

test("the estimate of work is far lower for lists, unless one agent has a matrix", () => {
  const list = Array.from({ length: 100 }, (_, job) => job + 1);
  const matrix = list.map(() => list);
  const of = (...workloads: unknown[]) => {
    const [A, B] = workloads.map((workload) => ({ budget: 1, workload }));
    return searchMs({ text: Buffer.from(JSON.stringify({ ...blocks, interleave: true, agents: { A, B } }, null, 1)) });
  };
  expect([of(list, list), of(list, matrix), of(matrix, list), of(matrix, matrix)].map(Math.round)).toEqual([
    53, 3205, 3205, 3205,
  ]);
});
