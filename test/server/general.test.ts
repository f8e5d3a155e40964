// The wider model over HTTP: one agent, real jobs, prices and the other objectives.
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { frontier, solve } from "../../src/index.js";
import { scrape } from "../metrics/support.js";
import { eventually, expectNothingLeft, useApi, useRedis, useWorker } from "../support/fixtures.js";
import { jsonLines, parseLines } from "../support/instances.js";
import { getJson, post } from "./support.js";

/** Time is worth more than the resource costs, so both jobs get their most: (1 + 8 / 2) + (2 + 12 / 4) + 0.5 * 6 = 13. */
const alone = {
  id: "furnace",
  kappa: 1,
  deteriorationRate: 0,
  agents: {
    A: { objective: "makespan", workload: [8, 12], fixedTime: [1, 2], maxResource: [2, 4], resourcePrice: 0.5 },
  },
};
const aloneAsTable = `instance,agent,objective,workload,fixedTime,maxResource,resourcePrice,kappa,deteriorationRate
furnace,A,makespan,8,1,2,0.5,1,0
furnace,A,makespan,12,2,4,0.5,1,0
`;

const rates = { earlinessCost: 1, tardinessCost: 3, slackCost: 1 };
const shared = {
  kappa: 1,
  deteriorationRate: 0.05,
  bound: 200,
  agents: {
    A: { ...rates, objective: "commonSum", budget: 9, workload: [8, 5, 3], minResource: [1, null, 2] },
    B: { objective: "totalCompletion", budget: 6, workload: [4, 7], deteriorationRate: [0.1, 0.02] },
  },
};
const interleaved = { ...shared, clock: "machine", interleave: true };

async function useService() {
  const redis = await useRedis();
  const [{ url }, worker] = await Promise.all([useApi(redis), useWorker(redis)]);
  const ask = (path: string, body: object | string) =>
    typeof body === "string"
      ? post(url + path, body, { "content-type": "text/plain" })
      : post(url + path, JSON.stringify(body));
  return { redis, url, worker, ask, answer: async (...args: Parameters<typeof ask>) => (await ask(...args)).json() };
}

test("/v1/solve and /v1/frontier give what the library gives, in the shapes that OpenAPI states", async () => {
  const { redis, url, ask, answer } = await useService();
  const ajv = new Ajv2020({ strict: false }).addSchema(await getJson(`${url}/openapi.json`), "api");
  const faultsAs = (shape: string, value: unknown) =>
    ajv.validate(`api#/components/schemas/${shape}`, value) ? [] : ajv.errors;

  for (const [instance, status] of [
    [alone, "solved"],
    [shared, "solved"],
    [interleaved, "solved"],
    [{ ...shared, bound: 1 }, "infeasible"],
  ] as const) {
    const text = await (await ask("/v1/solve", instance)).text();
    expect(text).toBe(`${JSON.stringify(solve(instance))}\n`);
    expect(JSON.parse(text).status).toBe(status);
    expect([faultsAs("InstanceInput", instance), faultsAs("Result", JSON.parse(text))]).toEqual([[], []]);
  }
  expect(faultsAs("InstanceInput", { ...alone, agents: { A: { ...alone.agents.A, objective: "x" } } })).toHaveLength(1);

  expect(await answer("/v1/solve?summary=true", aloneAsTable)).toMatchObject({
    cost: expect.closeTo(13, 9),
    agents: { A: { objective: "makespan", costs: { resource: expect.closeTo(3, 9) } }, B: { cost: 0, sequence: [] } },
  });
  expect(await answer("/v1/solve?clock=machine&interleave=true", shared)).toEqual(solve(interleaved));
  expect(await answer("/v1/solve?method=published", shared)).toMatchObject({ status: "invalid" });

  const curve = await answer("/v1/frontier?points=3", { ...shared, bound: undefined });
  expect([curve.status, curve]).toEqual(["solved", frontier(shared, { points: 3 })]);
  for (const body of [alone, aloneAsTable]) {
    expect(await answer("/v1/frontier", body)).toMatchObject({
      status: "invalid",
      error: { message: expect.stringMatching(/frontier/i) },
    });
  }
  await expectNothingLeft(redis);
});

test("a batch may vary the new fields, and the page gets such an instance back", async () => {
  const { url, ask, answer } = await useService();
  const { id } = await answer("/v1/batches?vary=agents.A.objective=makespan,totalCompletion", aloneAsTable);
  const results = parseLines(await (await fetch(`${url}/v1/batches/${id}/results?follow=true`)).text());
  // Both jobs take 5, so their completions add up to 15.
  expect(results).toMatchObject([{ cost: expect.closeTo(13, 9) }, { cost: expect.closeTo(18, 9) }]);

  expect(await answer("/page/instance?index=1", jsonLines([shared, alone]))).toEqual(alone);
  const fromTable = await (await ask("/page/instance?index=0&id=furnace", aloneAsTable)).json();
  expect(solve(fromTable)).toEqual(solve(alone));
});

test("a solve's time counts under the instance's jobs, however many agents and lists it has", async () => {
  const { worker, answer } = await useService();
  const each = (jobs: number, value: number) => Array<number>(jobs).fill(value);
  const agent = (jobs: number) => ({
    objective: "makespan",
    workload: each(jobs, 2),
    fixedTime: each(jobs, 1),
    minResource: each(jobs, 1),
    maxResource: each(jobs, 2),
  });
  const base = { kappa: 1, deteriorationRate: 0 };
  const batch = [
    { ...base, agents: { A: agent(50) } },
    { ...base, agents: { A: agent(51) } },
    { ...base, bound: 1, agents: { A: agent(25), B: agent(25) } },
  ];
  const statuses = [];
  for (const instance of batch) statuses.push((await answer("/v1/solve", instance)).status);
  expect(statuses).toEqual(["solved", "solved", "infeasible"]);
  await eventually(() => scrape(worker)).toMatchObject({
    'slackq_solve_duration_seconds_count{size="1-50"}': 2,
    'slackq_solve_duration_seconds_count{size="51-500"}': 1,
  });
});
