import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Entry } from "../../src/model/entry.js";
import { searchMs } from "../../src/shared/codec/work.js";
import { post } from "../server/support.js";
import { slackq, useApi, useClient, useFile, useRedis, useWorker, expectSolved } from "../support/fixtures.js";
import { instances, jsonLines, parseLines, solved } from "../support/instances.js";

const EXAMPLE = "examples/paper-interleaved.json";
const { interleave: _, ...blocks } = JSON.parse(readFileSync(EXAMPLE, "utf8"));
const onMachine = instances(200, 6).map((instance) => ({ ...instance, clock: "machine", bound: 3 * instance.bound }));
const batch = onMachine.map((instance) => ({ ...instance, interleave: true }));

test("200 small searches go to every worker, and come back as solve gives them", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const workers = await Promise.all([useWorker(redis), useWorker(redis), useWorker(redis)]);
  await client.submit(batch as never[], { id: "woven" });
  await expectSolved(client, "woven", batch);
  const logs = await Promise.all(workers.map((worker) => worker.stop("SIGTERM")));
  const chunks = logs.map(({ stderr }) => parseLines(stderr).filter(({ msg }) => msg === "Solving a chunk").length);
  expect(Math.min(...chunks)).toBeGreaterThan(0);
  expect(chunks.reduce((sum, count) => sum + count)).toBeGreaterThanOrEqual(20);
  expect(
    solved(batch).filter((result) => "pattern" in result && /AB+A|BA+B/.test(result.pattern!)).length,
  ).toBeGreaterThan(50);
});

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
  const of = (instance: object, more?: Partial<Entry>) =>
    searchMs({ text: Buffer.from(JSON.stringify(instance, null, 1)), ...more });
  const [small, large] = [batch[0], { ...instances(1, 100)[0], clock: "machine", interleave: true }];
  expect([of(onMachine[0]), of({ ...small, interleave: false }), of({ ...small, clock: "agent" })]).toEqual([0, 0, 0]);
  expect(of(small, { varied: { interleave: false } })).toBe(0);
  expect(of(onMachine[0], { overrides: { interleave: true } })).toBe(of(small));
  expect(of(large)).toBeGreaterThan(100 * of(small));
  expect(of({ ...large, effort: 0.01 })).toBeLessThan(of(large) / 10);
});
