import { expect, test } from "vitest";
import { withApiUrl } from "../support/command.js";
import { start, useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances } from "../support/instances.js";
import { run } from "./program.js";

test.for([
  ["check config", "prometheus.yml"],
  ["test rules", "alerts.test.yml"],
])("promtool %s passes %s", async ([command, file]) => {
  const ended = await run(["promtool", ...command.split(" "), `deploy/prometheus/${file}`]);
  expect(ended).toEqual({ status: 0, stdout: expect.stringContaining("SUCCESS"), stderr: "" });
});

test("the pages of worker, serve and up keep to Prometheus's naming rules", async () => {
  const redis = await useRedis("--maxmemory", "64mb");
  const up = withApiUrl(start(["up", "--redis", redis.url, "--port", "0", "--threads", "1"]));
  const processes = await Promise.all([useWorker(redis), useApi(redis), up]);
  const client = useClient(redis);
  await client.wait((await client.submit(instances(3))).id);

  for (const { url } of processes) {
    await fetch(`${url}/readyz`);
    const input = await (await fetch(`${url}/metrics`)).text();
    expect(input).toContain("\nslackq_redis_memory_headroom_bytes ");
    expect(await run(["promtool", "check", "metrics"], { input })).toEqual({ status: 0, stdout: "", stderr: "" });
  }
});
