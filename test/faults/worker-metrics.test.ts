import { expect, test } from "vitest";
import { eventually, useClient, usePoison, useProxy, useRedis, useWorker } from "../support/fixtures.js";
import { infeasible, invalid, poisoned, scrape, solvable } from "../metrics/support.js";

const results = (solved: number, infeasible: number, invalid: number, failed: number) =>
  Object.fromEntries(
    Object.entries({ solved, infeasible, invalid, failed }).map(([status, count]) => [
      `slackq_instances_total{status="${status}"}`,
      count,
    ]),
  );

const troubles = (stalls: number, lost: number, requested: number, discarded: number) => ({
  slackq_chunk_stalls_total: stalls,
  'slackq_chunk_retries_total{reason="lost"}': lost,
  'slackq_chunk_retries_total{reason="requested"}': requested,
  slackq_chunks_discarded_total: discarded,
});

test("results count by status from 0, and a retry counts only what ran again", async () => {
  const redis = await useRedis();
  const poison = usePoison();
  const worker = await useWorker(redis, ["--lock-seconds", "60"], poison.env);
  const client = useClient(redis);
  expect(await scrape(worker)).toMatchObject({ ...results(0, 0, 0, 0), ...troubles(0, 0, 0, 0) });

  const { id } = await client.submit([
    ...solvable(7),
    infeasible,
    infeasible,
    infeasible,
    invalid,
    invalid,
    poisoned("exit"),
  ]);
  await eventually(() => scrape(worker)).toMatchObject({
    ...results(7, 3, 2, 1),
    'slackq_solve_duration_seconds_count{size="1-50"}': 10,
  });

  poison.cure();
  await client.retry(id);
  await eventually(() => scrape(worker)).toMatchObject({ ...results(8, 3, 2, 1), ...troubles(0, 0, 1, 0) });
});

test("solve times fall in the size class of both agents' jobs together", async () => {
  const redis = await useRedis();
  const worker = await useWorker(redis);
  const [base] = solvable(1);
  const list = (jobs: number) => ({ ...base.agents.A, workload: Array.from({ length: jobs }, (_, job) => job + 1) });
  const withJobs = (jobs: number) => ({
    ...base,
    deteriorationRate: 0,
    agents: { A: list(jobs - 1), B: list(1) },
  });
  const started = performance.now();
  await useClient(redis).submit([2, 50, 51, 499, 500, 501, 502, 4999, 5000, 5001].map(withJobs));

  const counts = { "1-50": 2, "51-500": 3, "501-5000": 4, "5001+": 1 };
  await eventually(() => scrape(worker)).toMatchObject(results(10, 0, 0, 0));
  const page = await scrape(worker);
  const bySize = (suffix: string) =>
    Object.keys(counts).map((size) => page[`slackq_solve_duration_seconds_${suffix}{size="${size}"}`]);
  expect(bySize("count")).toEqual(Object.values(counts));
  const seconds = bySize("sum").reduce((sum, part) => sum + part);
  expect(seconds / page.slackq_worker_busy_seconds_total).toBeCloseTo(1, 5);
  expect(seconds).toBeLessThan((performance.now() - started) / 1000);
});

test("queue wait is the time from a chunk's arrival until a worker took it", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const beforeSubmit = Date.now();
  await client.submit(solvable(1));
  const afterSubmit = Date.now();
  const worker = await useWorker(redis);
  const beforeClaim = Date.parse((await worker.says(/"time":"([^"]*)".*Serving metrics/))[1]);
  await eventually(() => scrape(worker)).toMatchObject({ slackq_queue_wait_seconds_count: 1 });

  const waitedMs = Math.round(1000 * (await scrape(worker)).slackq_queue_wait_seconds_sum);
  expect(waitedMs).toBeGreaterThanOrEqual(beforeClaim - afterSubmit);
  expect(waitedMs).toBeLessThanOrEqual(Date.now() - beforeSubmit);
});

test("busy threads are those that hold a chunk", async () => {
  const redis = await useRedis();
  const poison = usePoison();
  const worker = await useWorker(redis, ["--threads", "2"], poison.env);
  const client = useClient(redis);
  expect(await scrape(worker)).toMatchObject({ slackq_worker_threads: 2, slackq_worker_busy_threads: 0 });

  for (const busy of [1, 2, 2]) {
    await client.submit([poisoned("hang")]);
    await eventually(() => scrape(worker)).toMatchObject({ slackq_worker_busy_threads: busy });
  }
  poison.cure();
  await eventually(() => scrape(worker)).toMatchObject({ ...results(3, 0, 0, 0), slackq_worker_busy_threads: 0 });
});

test("a killed worker's chunk counts as one stall and one retry, and the worker stops counting as live", async () => {
  const redis = await useRedis();
  const doomed = await useWorker(redis, [], usePoison().env);
  await useClient(redis).submit([poisoned("hang")]);
  await doomed.says(/poison-hang has struck/);
  await doomed.stop();
  const survivor = await useWorker(redis);

  await eventually(() => scrape(survivor)).toMatchObject({ ...results(1, 0, 0, 0), slackq_live_workers: 1 });
  expect(await scrape(survivor)).toMatchObject(troubles(1, 1, 0, 0));
});

test("a chunk that is handed back at shutdown is no stall and no retry", async () => {
  const redis = await useRedis();
  const leaving = await useWorker(redis, ["--shutdown-seconds", "0", "--lock-seconds", "60"], usePoison().env);
  await useClient(redis).submit([poisoned("hang")]);
  await leaving.says(/poison-hang has struck/);
  const staying = await useWorker(redis);
  await leaving.stop("SIGTERM");

  await eventually(() => scrape(staying)).toMatchObject(results(1, 0, 0, 0));
  expect(await scrape(staying)).toMatchObject(troubles(0, 0, 0, 0));
});

test("results that come after a cancel count as a discarded chunk, and not as results", async () => {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  let isCancelled = false;
  let commits = 0;
  proxy.judge = (command) => (command.includes('"solveMs":') && ++commits && !isCancelled ? "drop" : "pass");
  const worker = await useWorker(proxy, ["--lock-seconds", "60"]);
  const client = useClient(redis);
  const { id } = await client.submit(solvable(1));
  await eventually(() => commits).toBeGreaterThan(0);
  await client.cancel(id);
  isCancelled = true;

  await eventually(() => scrape(worker)).toMatchObject(troubles(0, 0, 0, 1));
  expect(await scrape(worker)).toMatchObject(results(0, 0, 0, 0));
});
