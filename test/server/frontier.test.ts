import { expect, test } from "vitest";
import { frontier } from "../../src/index.js";
import { expectNothingLeft, useApi, useFolder, usePoison, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, poisoned } from "../support/instances.js";
import { expectProblem, post } from "./support.js";

const instance = { ...instances(1)[0], meta: { line: 4 } };

test.for([false, true])("a worker finds the library's curve, and nothing is kept (storage: %s)", async (hasStorage) => {
  const [redis, poison] = [await useRedis(), usePoison()];
  const flags = hasStorage ? ["--storage", useFolder()] : [];
  const { url } = await useApi(redis, flags);
  const ask = (body: unknown, query = "") => post(`${url}/v1/frontier?${query}`, JSON.stringify(body));
  const curveOf = async (body: unknown, query = "") => (await ask(body, query)).json();

  await expectProblem(ask(instance, "wait=0.1"), 504, "solve_timeout", /longer wait/);
  await expectNothingLeft(redis);

  await useWorker(redis, flags, poison.env);
  expect(await curveOf(instance)).toEqual(frontier(instance));
  expect(await curveOf({ ...instance, bound: undefined }, "points=4&clock=machine&interleave=true")).toEqual(
    frontier({ ...instance, clock: "machine", interleave: true }, { points: 4 }),
  );
  const table =
    "agent,workload,budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate\nA,8,9,3,2,1,2,0\nB,5,7,3,2,1,2,0\n";
  const ofTable = await post(`${url}/v1/frontier?points=3`, table, { "content-type": "text/csv" });
  expect(await ofTable.json()).toMatchObject({ status: "solved", points: expect.any(Array) });

  expect(await curveOf({ ...instance, kappa: -1 })).toMatchObject({ status: "invalid", error: { path: "kappa" } });
  expect(await curveOf(poisoned([instance], { 0: "exit" })[0])).toEqual({
    id: "poison-exit-0",
    meta: instance.meta,
    status: "failed",
    error: expect.objectContaining({ code: "solver_crashed" }),
  });
  await expectProblem(ask(instance, "points=1"), 400, "bad_request", /points.*from 2/);
  await expectProblem(post(`${url}/v1/frontier`, jsonLines(instances(2))), 400, "bad_request", /several/);
  await expectProblem(post(`${url}/v1/frontier`, '{"kappa":]}'), 400, "unreadable_input", /./);
  await expectNothingLeft(redis);
});
