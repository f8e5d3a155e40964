import { expect, test } from "vitest";
import { eventually, useApi, useClient, usePoison, useRedis, useWorker } from "../support/fixtures.js";
import { poisoned, scrape, solvable } from "./support.js";

const EMPTY = {
  slackq_backlog_instances: 0,
  slackq_backlog_bytes: 0,
  slackq_backlog_seconds: 0,
  slackq_backlog_thread_seconds: 0,
  slackq_oldest_waiting_chunk_age_seconds: 0,
  slackq_open_batches: 0,
};

test("the backlog follows submit, cancel, retry, delete and the work itself", async () => {
  const redis = await useRedis();
  const api = await useApi(redis);
  const client = useClient(redis);
  const expectBacklog = async (count: number, batches: number) =>
    expect(await scrape(api)).toMatchObject({ slackq_backlog_instances: count, slackq_open_batches: batches });
  expect(await scrape(api)).toMatchObject({ ...EMPTY, slackq_live_workers: 0, slackq_live_threads: 0 });

  await client.submit(solvable(1200), { id: "long" });
  const stored = await redis.admin.hvalsBuffer("{slackq}:input:long");
  expect((await scrape(api)).slackq_backlog_bytes).toBe(Buffer.concat(stored).length);
  await client.submit(solvable(30), { id: "short" });
  await expectBacklog(1230, 2);
  await client.cancel("long");
  await expectBacklog(30, 1);
  await client.retry("long");
  await expectBacklog(1230, 2);
  await client.delete("short");
  await expectBacklog(1200, 1);

  await useWorker(redis);
  await client.wait("long");
  expect(await scrape(api)).toMatchObject({ ...EMPTY, slackq_live_workers: 1 });
});

test("the backlog's seconds follow the measured speed, shared among the live threads", async () => {
  const redis = await useRedis();
  const poison = usePoison();
  const api = await useApi(redis);
  const client = useClient(redis);
  await client.submit(solvable(1, 20));
  const measuredBytes = (await scrape(api)).slackq_backlog_bytes;
  const worker = await useWorker(redis, ["--threads", "3"], poison.env);
  await eventually(() => scrape(worker)).toMatchObject({ 'slackq_instances_total{status="solved"}': 1 });
  const secondsPerByte = (await scrape(worker)).slackq_worker_busy_seconds_total / measuredBytes;

  await client.submit([poisoned("hang")]);
  await eventually(() => scrape(api)).toMatchObject({ slackq_live_threads: 3 });
  const page = await scrape(api);
  expect(page.slackq_backlog_thread_seconds / (page.slackq_backlog_bytes * secondsPerByte)).toBeCloseTo(1, 9);
  expect(page.slackq_backlog_seconds).toBe(page.slackq_backlog_thread_seconds / 3);
});

/** Each process tells Redis's time from a reading, which lags by as long as its answer took. A slower one is soon replaced. */
const LAG_MS = 250;

test("the oldest waiting chunk is the oldest that no worker holds", async () => {
  const redis = await useRedis();
  const api = await useApi(redis);
  const client = useClient(redis);
  const timed = async <T>(action: () => Promise<T>) => ({ from: Date.now(), value: await action(), to: Date.now() });
  const expectAgeOf = async (arrival: { from: number; to: number }) => {
    const { from, value, to } = await timed(() => scrape(api));
    const ageMs = Math.round(1000 * value.slackq_oldest_waiting_chunk_age_seconds);
    expect(ageMs).toBeGreaterThanOrEqual(from - arrival.to - LAG_MS);
    expect(ageMs).toBeLessThanOrEqual(to - arrival.from + LAG_MS);
  };
  // So that the next arrival is too far from this one to be taken for it.
  const aged = () =>
    eventually(async () => (await scrape(api)).slackq_oldest_waiting_chunk_age_seconds).toBeGreaterThan(
      (4 * LAG_MS) / 1000,
    );

  const first = await timed(() => client.submit([poisoned("hang")]));
  await aged();
  await expectAgeOf(first);
  const worker = await useWorker(redis, ["--lock-seconds", "60"], usePoison().env);
  await worker.says(/poison-hang has struck/);
  expect(await scrape(api)).toMatchObject({ slackq_backlog_instances: 1, slackq_oldest_waiting_chunk_age_seconds: 0 });

  const second = await timed(() => client.submit(solvable(1)));
  await aged();
  await expectAgeOf(second);
  await client.submit(solvable(1), { priority: 1 });
  await expectAgeOf(second);
});

test("headroom is what producers may still use, and is absent without maxmemory", async () => {
  const redis = await useRedis();
  const api = await useApi(redis);
  expect(Object.keys(await scrape(api)).filter((name) => name.startsWith("slackq_redis_memory"))).toEqual([
    "slackq_redis_memory_used_bytes",
  ]);

  await redis.admin.config("SET", "maxmemory", 50_000_000);
  await useClient(redis).submit(solvable(2000));
  const reserved = Number(await redis.admin.hget("{slackq}:state", "reservedBytes"));
  const page = await scrape(api);
  expect(reserved).toBeGreaterThan(0);
  expect(page.slackq_redis_memory_used_bytes).toBeGreaterThan(page.slackq_backlog_bytes);
  expect(page).toMatchObject({
    slackq_redis_memory_limit_bytes: 50_000_000,
    slackq_redis_memory_headroom_bytes: 35_000_000 - page.slackq_redis_memory_used_bytes - reserved,
  });

  await redis.admin.config("SET", "maxmemory", 1);
  expect(await scrape(api)).toMatchObject({ slackq_redis_memory_headroom_bytes: 0 });
});
