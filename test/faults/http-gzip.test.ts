import { expect, test } from "vitest";
import { rawRequest } from "../server/support.js";
import { metric } from "../support/command.js";
import { eventually, useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances } from "../support/instances.js";

test("a client that stops reading a gzipped download is dropped", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const [{ url }] = await Promise.all([useApi(redis, ["--client-timeout-seconds", "3"]), useWorker(redis)]);
  // Some 24 MB once gzipped, which no socket's buffer holds.
  await client.wait((await client.submit(instances(20_000, 10), { id: "b" })).id);
  const othersInFlight = async () => (await metric(url, "slackq_http_requests_in_flight")) - 1;

  const stalled = rawRequest(url, ["GET /v1/batches/b/results HTTP/1.1", "Host: localhost", "Accept-Encoding: gzip"]);
  await eventually(othersInFlight).toBe(1);
  await eventually(othersInFlight).toBe(0);
  expect(stalled.socket.read().toString("latin1")).toContain("content-encoding: gzip");
});
