import { request } from "node:http";
import { expect, test } from "vitest";
import { eventually, useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, parseLines } from "../support/instances.js";
import { scrape } from "./support.js";

const requests = (method: string, route: string, code: number) =>
  `slackq_http_requests_total{method="${method}",route="${route}",code="${code}"}`;

async function countedRequests(api: { url: string }) {
  const isCounted = ([series, count]: [string, number]) =>
    series.startsWith("slackq_http_requests_total") && count > 0 && !series.includes('"/metrics"');
  return Object.fromEntries(Object.entries(await scrape(api)).filter(isCounted));
}

test("requests count by the route's pattern, so that ids, paths and methods add no series", async () => {
  const api = await useApi(await useRedis(), ["--api-key", "key"]);
  const send = async (path: string, method = "GET", key = "key") =>
    (await fetch(api.url + path, { method, headers: { authorization: `Bearer ${key}` } })).text();
  for (const [at, method] of ["GET", "PUT", "PATCH", "OPTIONS", "PROPFIND"].entries()) {
    await send(`/v1/batches/batch-${at}?wait=0`);
    await send(`/nowhere-${at}`, method);
    await send(`/v1/batches/batch-${at}`, "DELETE", "another-key");
  }
  await send("/v1/batches");

  await eventually(() => countedRequests(api)).toEqual({
    [requests("GET", "/v1/batches/:id", 404)]: 5,
    [requests("other", "unmatched", 404)]: 5,
    [requests("DELETE", "/v1/batches/:id", 401)]: 5,
    [requests("GET", "/v1/batches", 200)]: 1,
  });
  const page = await scrape(api);
  expect(page['slackq_http_request_duration_seconds_count{method="GET",route="/v1/batches/:id"}']).toBe(5);
  expect(Object.keys(page).join()).not.toMatch(/batch-\d|nowhere/);
});

test("the codes that alerts watch start at 0, so that the first one is an increase", async () => {
  const redis = await useRedis();
  const api = await useApi(redis);
  const watched = [429, 500, 503].map((code) => [requests("GET", "/v1/batches", code), 0]);
  expect(await scrape(api)).toMatchObject(Object.fromEntries(watched));
  await redis.kill();
  await (await fetch(`${api.url}/v1/batches`)).text();
  await eventually(() => countedRequests(api)).toEqual({ [requests("GET", "/v1/batches", 503)]: 1 });
});

test("a request is in flight until its client leaves, and then counts as 499", async () => {
  const redis = await useRedis();
  const api = await useApi(redis);
  const { id } = await useClient(redis).submit(instances(1));
  const waiting = request(`${api.url}/v1/batches/${id}?wait=60`)
    .on("error", () => {})
    .end();
  // The scrape is a request too.
  await eventually(() => scrape(api)).toMatchObject({ slackq_http_requests_in_flight: 2 });
  waiting.destroy();
  await eventually(() => scrape(api)).toMatchObject({ slackq_http_requests_in_flight: 1 });
  expect(await countedRequests(api)).toEqual({ [requests("GET", "/v1/batches/:id", 499)]: 1 });
});

test("logs are JSON lines, and the API's and the worker's carry the batch id", async () => {
  const redis = await useRedis();
  const [api, worker] = await Promise.all([useApi(redis), useWorker(redis)]);
  const headers = { "content-type": "application/x-ndjson" };
  await fetch(`${api.url}/v1/batches?id=monday`, { method: "POST", headers, body: jsonLines(instances(1)) });
  await Promise.all([api.says(/"msg":"Request"/), worker.says(/Committed a chunk/)]);

  const logOf = async (process: typeof api) => parseLines((await process.stop("SIGTERM")).stderr);
  const line = (facts: object) => expect.objectContaining({ batchId: "monday", time: expect.any(String), ...facts });
  expect(await logOf(api)).toContainEqual(line({ level: "info", route: "/v1/batches", status: 202 }));
  expect(await logOf(worker)).toContainEqual(line({ level: "debug", msg: "Committed a chunk", chunk: 0 }));
});
