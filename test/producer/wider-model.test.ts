import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { frontier } from "../../src/index.js";
import type { Entry } from "../../src/model/entry.js";
import { AGENT_FIELDS } from "../../src/model/fields.js";
import { searchMs } from "../../src/shared/codec/work.js";
import { solveEntries } from "../../src/pool/solve-chunk.js";
import { post } from "../server/support.js";
import { wholeParts } from "../support/destination.js";
import { expectSolved, slackq, useApi, useClient, useFile, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, parseLines, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

const cases = parseLines(readFileSync("test/fixtures/cases/family.jsonl", "utf8")).map(({ instance }) => instance);
/** Two of each kind. A little effort keeps the searches short, and leaves some of them unproved. */
const sample = cases.filter(({ id }) => /-[01]$/.test(id)).map((instance) => ({ ...instance, effort: 0.005 }));
const ofKind = (kind: string) => sample.find(({ id }) => id === `${kind}-0`);
const entryOf = (instance: object, more?: Partial<Entry>) => ({ text: Buffer.from(JSON.stringify(instance)), ...more });

test("solve, run, the client and workers in place all give the library's results", async () => {
  const results = solved(sample);
  const expected = jsonLines(results);
  expect(new Set(results.map(({ optimality }) => optimality))).toEqual(new Set(["global", "blocks", "bounded"]));

  const [stored, redis] = [await useStoredQueue(), await useRedis()];
  const input = stored.put("in.jsonl", jsonLines(sample));
  expectSameLines((await slackq(["solve", input])).stdout, expected);
  expectSameLines((await slackq(["run", input, "--redis", redis.url])).stdout, expected);

  await Promise.all([useWorker(redis), stored.worker()]);
  const client = useClient(redis);
  await expectSolved(client, (await client.submit(sample)).id, sample);
  await stored.client.wait((await stored.client.submitInPlace(input, { to: stored.out })).id);
  expectSameLines(wholeParts(stored.out).joined(), expected);
});

test("a sweep over the new fields gives the same in the queue, and in place, as each value solved alone", async () => {
  const { run, worker, put } = await useStoredQueue();
  const [paper] = instances(1, 4);
  const given = [paper, { ...paper, bound: undefined, agents: { A: paper.agents.A } }];
  const each = given.flatMap((instance) =>
    ["slackMax", "commonSum"].flatMap((objective) =>
      [0, 2].map((fixedTime) => ({
        ...instance,
        agents: { ...instance.agents, A: { ...instance.agents.A, objective, fixedTime } },
      })),
    ),
  );
  const vary = ["--vary", "agents.A.objective=slackMax,commonSum", "--vary", "agents.A.fixedTime=0,2"];
  const input = put("in.jsonl", jsonLines(given));
  await worker();
  const local = await run("solve", input, ...vary);
  expect(parseLines(local.stdout).map((result) => ({ ...result, varied: undefined }))).toEqual(solved(each));
  expect(new Set(solved(each).map(({ cost }) => cost)).size).toBeGreaterThanOrEqual(4);
  for (const flags of [[], ["--in-place"]])
    expectSameLines((await run("submit", input, "--wait", ...vary, ...flags)).stdout, local.stdout);
});

test("a worker finds the library's frontier, and says that one agent has none", async () => {
  const redis = await useRedis();
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const curveOf = async (body: object) => (await post(`${url}/v1/frontier?points=4`, JSON.stringify(body))).json();
  for (const instance of [ofKind("blocks"), ofKind("interleaved")]) {
    const curve = frontier(instance, { points: 4 });
    expect([curve.status, await curveOf(instance)]).toEqual(["solved", curve]);
  }
  const refusal = { status: "invalid", error: { path: "agents.B", message: expect.stringContaining("two agents") } };
  expect(await curveOf(ofKind("one"))).toMatchObject(refusal);
  const { stdout } = await slackq(["frontier", useFile([ofKind("one")]), "--format", "jsonl"]);
  expect(parseLines(stdout)).toMatchObject([refusal]);
});

test("the estimate of work finds every search among the cases, and none in those with a closed form", () => {
  const searches = solved(sample).filter((result) => "lowerBound" in result);
  expect(searches.length).toBeGreaterThan(10);
  expect(searches.filter(({ index }) => searchMs(entryOf(sample[index])) === 0)).toEqual([]);
  const closedForms = cases.filter(({ id }) => /^(assignment|sorting)-/.test(id));
  expect(closedForms.map((instance) => searchMs(entryOf(instance)))).toEqual(Array(13).fill(0));
});

test.each(AGENT_FIELDS.filter(({ wider }) => wider))("the estimate of work sees $name", ({ name, words }) => {
  const [paper] = instances(1, 20);
  const value = words ? "commonSum" : Array.from({ length: 20 }, (_, job) => 1 + job);
  const wider = { ...paper, agents: { ...paper.agents, B: { ...paper.agents.B, [name]: value } } };
  const ms = searchMs(entryOf(wider));
  expect([searchMs(entryOf(paper)), ms > 0]).toEqual([0, true]);
  expect(searchMs({ text: Buffer.from(JSON.stringify(wider, null, 4)) })).toBe(ms);
});

test("the estimate of work sees a varied field, the effort, and a frontier's points", () => {
  const varied = { "agents.A.objective": "commonSum" };
  expect(searchMs(entryOf(instances(1, 20)[0], { varied }))).toBeGreaterThan(0);
  const hard = { ...ofKind("interleaved-30"), effort: 1 };
  const ms = searchMs(entryOf(hard));
  expect(ms).toBeGreaterThan(2000);
  expect(searchMs(entryOf(hard, { overrides: { effort: 0.01 } }))).toBeLessThan(ms / 50);
  expect(searchMs(entryOf(hard, { frontierPoints: 9 }))).toBe(10 * ms);
});

test("the estimate of work counts the assignment of a long list with prices and limits", () => {
  const of = (jobs: number) => {
    const A = {
      objective: "makespan",
      workload: Array(jobs).fill(1),
      resourcePrice: 1,
      maxResource: Array(jobs).fill(2),
    };
    return searchMs(entryOf({ kappa: 1, deteriorationRate: 0, agents: { A } }));
  };
  expect([of(50), of(2000)]).toEqual([0, 1000]);
});

test("the metrics get an infeasible instance's true size, however many lists it has", () => {
  const { counts, timings } = solveEntries(
    [entryOf({ ...ofKind("limits-10"), bound: 0 }), entryOf(ofKind("one-10"))],
    {},
  );
  expect([counts.infeasible, timings[0], timings[2]]).toEqual([1, 20, 10]);
});
