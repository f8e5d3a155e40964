// Redis as people rent it: other releases, and commands that are forbidden.
import { expect, onTestFinished, test } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { metric } from "../support/command.js";
import { expectSolved, slackq, useApi, useClient, useFile, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";
import { wholeParts } from "../support/destination.js";
import { unpackedRelease } from "./releases.js";
import { useProgram, useServer } from "./servers.js";

const batch = instances(1200);
const WRONG_CLOCK = { NODE_OPTIONS: `--require ${JSON.stringify(packageFile("test/support/wrong-clock.cjs"))}` };

test("no script calls INFO or TIME, and memory is still checked", async () => {
  const redis = await useServer("maxmemory 8mb");
  const monitor = await redis.admin.monitor();
  onTestFinished(() => monitor.disconnect());
  const inScripts = new Set<string>();
  monitor.on("monitor", (_, [command], source) => source === "lua" && inScripts.add(command.toUpperCase()));
  const worker = await useWorker(redis);
  const client = useClient(redis);
  await expectSolved(client, (await client.submit(batch)).id, batch);
  expect(await metric(worker.url, "slackq_redis_memory_limit_bytes")).toBe(8 * 2 ** 20);
  await expect(client.submit(instances(1, 1000))).rejects.toThrow("slackq fills at most 70%");
  expect(["HSET", "INFO", "TIME"].filter((command) => inScripts.has(command))).toEqual(["HSET"]);
});

test.each([
  ["removes INFO", 'rename-command INFO ""'],
  ["denies INFO and TIME", "user default on nopass ~* &* +@all -info -time"],
])("on a host that %s, batches run, a wrong clock is harmless, and we say what is unchecked", async (_, config) => {
  const redis = await useServer(config);
  const client = useClient(redis, { retentionSeconds: 3600 });
  const began = Date.now();
  const worker = await useWorker(redis, [], WRONG_CLOCK);
  await expectSolved(client, (await client.submit(batch, { id: "kept" })).id, batch);

  const submit = await slackq(["submit", useFile(batch), "--wait", "--redis", redis.url], "", WRONG_CLOCK);
  expect(submit.status).toBe(0);
  expectSameLines(submit.stdout, jsonLines(solved(batch)));
  const { createdAt, startedAt, finishedAt } = await client.status("kept");
  const times = [began, ...[createdAt, startedAt, finishedAt].map((time) => Date.parse(time!)), Date.now()];
  expect(times).toEqual(times.toSorted((one, other) => one - other));

  const api = await useApi(redis);
  for (const { stderr } of [submit, worker, api])
    expect(stderr).toMatch(/cannot check that it never evicts.*hold input back/);
  for (const { url, stderr } of [worker, api]) {
    for (const line of stderr.trim().split("\n")) expect(JSON.parse(line)).toHaveProperty("msg");
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    expect(await metric(url, "slackq_live_workers")).toBe(1);
    await expect(metric(url, "slackq_redis_may_evict")).rejects.toThrow("has no");
  }
});

test("Valkey runs batches in memory, in storage and in place, and names its refusals", async () => {
  const redis = await useProgram(unpackedRelease("valkey"), "");
  expect(await redis.admin.info("server")).toContain("valkey_version");
  const queue = await useStoredQueue(redis as never);
  await queue.worker();
  for (const client of [useClient(redis), queue.client])
    await expectSolved(client, (await client.submit(batch)).id, batch);
  await queue.client.wait(
    (await queue.client.submitInPlace(queue.put("in.jsonl", jsonLines(batch)), { to: queue.out })).id,
  );
  expectSameLines(wholeParts(queue.out).joined(), jsonLines(solved(batch)));

  await expect(queue.client.status("nothing")).rejects.toMatchObject({ code: "unknown_batch" });
  await redis.admin.config("SET", "maxmemory", 1);
  await expect(queue.client.submit(batch)).rejects.toMatchObject({ code: "redis_full" });
  await redis.admin.config("SET", "maxmemory", 0, "maxclients", 1);
  await expect(useClient(redis).status("nothing")).rejects.toThrow("limit of clients");
});

test.each([
  ["with", ""],
  ["without", 'rename-command INFO ""'],
])("Redis 6 %s INFO is refused as too old, and nothing is written to it", async (_, config) => {
  const redis = await useProgram(unpackedRelease("redis-6"), config);
  for (const args of [
    ["status", "nothing"],
    ["submit", "examples"],
    ["worker", "--metrics-port", "0"],
  ]) {
    expect(await slackq([...args, "--redis", redis.url])).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/is too old \(its version is 6\.0\.\d+\)\. slackq needs Redis 7\.0/),
    });
  }
  expect(await redis.admin.dbsize()).toBe(0);
});
