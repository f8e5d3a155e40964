import { expect, test } from "vitest";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  slackq,
  start,
  useClient,
  useFile,
  usePoison,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, poisoned } from "../support/instances.js";
import { infoNumber } from "../support/redis.js";

const MB = 2 ** 20;

test("a producer that outruns the workers waits, says so, and finishes when they come", async () => {
  const redis = await useRedis();
  const batch = instances(6000, 10);
  const submit = start(["submit", useFile(batch), "--id", "big", "--redis", redis.url, "--max-backlog-mb", "1"]);
  await submit.says(/Waiting for workers/);
  expect(Number(await redis.admin.hget("{slackq}:state", "backlogBytes"))).toBeLessThanOrEqual(MB);
  await useWorker(redis);
  expect((await submit.ended).status).toBe(0);
  await expectSolved(useClient(redis), "big", batch);
});

test("a producer stops well below maxmemory; when results fill it, it says what to do, and the batch can be finished", async () => {
  const redis = await useRedis("--maxmemory", "12mb");
  const client = useClient(redis);
  const batch = instances(16_000, 10);
  const args = ["submit", useFile(batch), "--id", "big", "--redis", redis.url];
  const submit = start(args);
  await submit.says(/Waiting for workers/);
  expect(await infoNumber(redis, "used_memory")).toBeLessThan(0.7 * 12 * MB);

  await useWorker(redis);
  expect(await submit.ended).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/no room.*slackq delete.*maxmemory.*--id big/),
  });
  expect(await redis.admin.info("errorstats")).not.toContain("OOM");
  await redis.admin.config("SET", "maxmemory", "100mb");
  expect((await slackq(args)).status).toBe(0);
  await expectSolved(client, "big", batch);
});

test.each(["busy", "idle"])(
  "a worker that is %s waits out a Redis that is full, and delete still makes room",
  async (state) => {
    const redis = await useRedis();
    const client = useClient(redis);
    const poison = usePoison();
    const batch = poisoned(instances(2000), { 0: "hang" });
    await client.submit(batch, { id: "kept" });
    await client.submit(instances(8000, 10), { id: "ballast", priority: 1000 });
    let worker = state === "busy" ? await useWorker(redis, [], poison.env) : undefined;
    await worker?.says(/has struck/);
    await redis.admin.config("SET", "maxmemory", (await infoNumber(redis, "used_memory")) - 2 * MB);
    poison.cure();
    worker ??= await useWorker(redis);

    await worker.says(/out of memory. Delete batches/);
    await eventually(async () => (await fetch(`${worker.url}/readyz`)).status).toBe(503);
    await expect(client.submit(instances(1))).rejects.toMatchObject({ code: "redis_full" });
    // A worker that asked again without pause would have been refused thousands of times.
    expect(Number(/errorstat_OOM:count=(\d+)/.exec(await redis.admin.info("errorstats"))![1])).toBeLessThan(200);

    await client.cancel("ballast");
    await client.delete("ballast");
    await expectSolved(client, "kept", batch);
    await client.delete("kept");
    await expectNothingLeft(redis);
  },
);

test("a Redis that may evict is refused with the remedy, unless allowed, even where CONFIG is forbidden", async () => {
  const redis = await useRedis("--maxmemory-policy", "allkeys-lru", "--rename-command", "CONFIG", "");
  const refusal = { status: 3, stderr: expect.stringMatching(/allkeys-lru.*noeviction.*--allow-eviction/) };
  for (const args of [["submit", "examples"], ["worker"], ["serve", "--port", "0"]]) {
    expect(await slackq([...args, "--redis", redis.url])).toMatchObject(refusal);
  }
  await useWorker(redis, ["--allow-eviction"]);
  expect(
    (await slackq(["submit", "examples", "--wait", "--redis", redis.url], "", { SLACKQ_ALLOW_EVICTION: "true" }))
      .status,
  ).toBe(0);
});

test("input that Redis evicted ends as failed or cancelled results, not as an endless wait", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  for (const id of ["run", "cancel"]) await client.submit(instances(2), { id });
  await redis.admin.del("{slackq}:input:run", "{slackq}:input:cancel");
  await client.cancel("cancel");
  await useWorker(redis);
  expect(await collect(client.results("run"))).toMatchObject(
    [0, 1].map((index) => ({ index, status: "failed", error: { code: "input_lost" } })),
  );
  expect(await collect(client.results("cancel"))).toEqual([0, 1].map((index) => ({ index, status: "cancelled" })));
});
