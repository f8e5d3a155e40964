import { once } from "node:events";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { createGzip, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  useApi,
  useClient,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { expectProblem, getJson, post, rawRequest } from "../server/support.js";

const batch = instances(1200);
const text = jsonLines(batch);

const upload = (url: string, query: string, sent: string) =>
  rawRequest(url, [`POST /v1/batches${query} HTTP/1.1`, "Host: localhost", `Content-Length: ${text.length}`], sent);

test("bad requests get a problem document that names the cause, and leave nothing", async () => {
  const redis = await useRedis();
  const { url } = await useApi(redis);
  const batches = `${url}/v1/batches`;
  await expectProblem(fetch(`${url}/v2`), 404, "not_found", /docs/);
  for (const path of ["", "/results", "/events", "?wait=5"])
    await expectProblem(fetch(`${batches}/b${path}`), 404, "unknown_batch", /no batch "b"/);
  await expectProblem(fetch(`${batches}/%zz`), 400, "bad_request", /malformed/);
  await expectProblem(fetch(`${batches}/a%0Ab`), 400, "bad_request", /control characters/);
  await expectProblem(fetch(`${batches}/b/results?offset=-1`), 400, "bad_request", /offset: must be a whole number/);
  await expectProblem(fetch(`${batches}/b/results?format=xml`), 400, "bad_request", /format.*jsonl/);
  await expectProblem(post(`${batches}?prioriy=1`, text), 400, "bad_request", /prioriy; accepted: id, priority/);
  await expectProblem(post(`${batches}?priority=0`, text), 400, "bad_request", /1 \(runs first\) to 1000/);
  await expectProblem(post(`${batches}?vary=bund=1`, text), 400, "bad_request", /bound/);
  await expectProblem(post(batches, ""), 400, "unreadable_input", /empty/);
  await expectProblem(
    post(batches, text, { "content-type": "multipart/form-data; boundary=x" }),
    415,
    "unsupported_media_type",
    /file itself/,
  );
  await expectProblem(
    post(batches, text, { "content-type": "nonsense" }),
    415,
    "unsupported_media_type",
    /Content-Type/,
  );
  await expectProblem(post(batches, text, { "content-encoding": "br" }), 415, "unsupported_media_type", /gzip/);
  await expectProblem(post(batches, text, { "content-encoding": "gzip" }), 400, "unreadable_input", /not gzipped/);
  await expectProblem(post(batches, gzipSync(text).subarray(0, -40)), 400, "unreadable_input", /gzip/);
  expect(await rawRequest(url, ["NONSENSE"]).answer()).toMatch(/^HTTP\/1.1 400.*problem\+json.*"code":"bad_request"/s);
  await expectNothingLeft(redis);
});

test("the limit on an instance holds after decompression", async () => {
  const redis = await useRedis();
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const megabyte = Buffer.alloc(2 ** 20, "1,");
  const pieces = ['{"kappa":[', ...Array.from({ length: 257 }, () => megabyte), `1]}\n${jsonLines([batch[0]])}`];
  const bomb = await buffer(Readable.from(pieces).pipe(createGzip({ level: 1 })));

  await expectProblem(post(`${url}/v1/solve`, bomb), 413, "too_large", /256 MB/);
  await post(`${url}/v1/batches?id=b`, bomb);
  const results = await (await fetch(`${url}/v1/batches/b/results?follow=true`)).text();
  expect(results).toMatch(/^\{"index":0,.*"limit_exceeded".*\n\{"index":1,.*"solved".*\n$/);
});

test("an upload that breaks off stays receiving if it has an id, and is removed if it has none", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const uploads = ["?id=named", ""].map((query) => upload(url, query, jsonLines(batch.slice(0, 700))));
  const listed = async () => (await getJson(`${url}/v1/batches`)).batches;
  await eventually(listed).toMatchObject([{ total: 700 }, { total: 700 }]);
  for (const { socket } of uploads) socket.destroy();
  await eventually(listed).toMatchObject([{ id: "named", state: "receiving" }]);

  expect((await post(`${url}/v1/batches?id=named`, text)).status).toBe(202);
  await expectSolved(client, "named", batch);
});

test("stalled and vanished clients free what they held", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const { url } = await useApi(redis, ["--client-timeout-seconds", "3", "--max-uploads", "1"]);
  const othersInFlight = async () => (await metric(url, "slackq_http_requests_in_flight")) - 1;
  const stalled = upload(url, "", text.slice(0, 5000));
  await eventually(othersInFlight).toBe(1);
  await expectProblem(post(`${url}/v1/batches`, text), 429, "too_many_uploads", /at most 1/);
  expect(await stalled.answer()).toMatch(/^HTTP\/1.1 408.*client_timeout/s);
  await expectNothingLeft(redis);

  await client.submit(instances(5000, 10), { id: "b" });
  const get = (path: string) => rawRequest(url, [`GET /v1/batches/${path} HTTP/1.1`, "Host: localhost"]);
  const waiting = ["b/events", "b?wait=3600", "b/results?follow=true"].map(get);
  await eventually(othersInFlight).toBe(3);
  await eventually(() => redis.admin.pubsub("CHANNELS")).toHaveLength(1);
  for (const { socket } of waiting) socket.destroy();
  await eventually(() => redis.admin.pubsub("CHANNELS")).toEqual([]);

  await useWorker(redis);
  await client.wait("b");
  get("b/results");
  await eventually(othersInFlight).toBe(1);
  await eventually(othersInFlight).toBe(0);
});

test("a backlog at its limit or a full Redis gets 429, and an absent Redis 503", async () => {
  const redis = await useRedis();
  const { url } = await useApi(redis, ["--max-backlog-mb", "0.001"]);
  const submit = () => post(`${url}/v1/batches`, jsonLines(batch.slice(0, 10)));
  expect((await submit()).status).toBe(202);
  await expectProblem(submit(), 429, "redis_full", /backlog/);
  await redis.admin.config("SET", "maxmemory", "1");
  await expectProblem(submit(), 429, "redis_full", /Delete batches/);
  expect((await getJson(`${url}/v1/batches`)).batches).toHaveLength(1);

  await redis.kill();
  for (const answer of [submit(), fetch(`${url}/v1/batches/b/results`), fetch(`${url}/readyz`)]) {
    await expectProblem(answer, 503, "redis_unreachable", /Cannot reach Redis/);
  }
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  await redis.restart();
  await eventually(async () => (await submit()).status).toBe(202);
});

test("the API starts without Redis, and on SIGTERM answers those who wait", async () => {
  const redis = await useRedis();
  await redis.kill();
  const api = await useApi(redis, ["--shutdown-seconds", "600"]);
  expect((await fetch(`${api.url}/readyz`)).status).toBe(503);
  await redis.restart();
  await eventually(async () => (await post(`${api.url}/v1/batches?id=b`, text)).status).toBe(202);

  const waiting = getJson(`${api.url}/v1/batches/b?wait=3600`);
  await eventually(() => redis.admin.pubsub("CHANNELS")).toHaveLength(1);
  expect((await api.stop("SIGTERM")).status).toBe(0);
  expect(await waiting).toMatchObject({ state: "queued" });
});

test("a shutdown removes the nameless upload that it cuts off, and resets a download of HTTP/1.0", async () => {
  const redis = await useRedis();
  const api = await useApi(redis, ["--shutdown-seconds", "0.2"]);
  await post(`${api.url}/v1/batches?id=b`, text);
  const download = rawRequest(api.url, ["GET /v1/batches/b/results?follow=true HTTP/1.0", "Host: localhost"]).socket;
  const reset = new Promise((resolve) => download.on("error", resolve).on("end", resolve));
  await once(download, "data");
  upload(api.url, "", text.slice(0, 5000));
  await eventually(async () => (await getJson(`${api.url}/v1/batches`)).batches).toHaveLength(2);

  await api.stop("SIGTERM");
  expect(await reset).toMatchObject({ code: "ECONNRESET" });
  await useClient(redis).delete("b");
  await expectNothingLeft(redis);
});
