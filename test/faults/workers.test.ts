import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  start,
  useClient,
  usePoison,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, poisoned } from "../support/instances.js";

test("workers killed mid-chunk, again and again, fail no instance", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const poison = usePoison();
  const batch = poisoned(instances(1500), { 250: "hang" });
  const { id } = await client.submit(batch);
  const proxy = await useProxy(redis);
  for (let kills = 0; kills < 4; kills++) {
    // The first dies while it solves, and the rest with the chunk's results in hand.
    const worker = start(
      ["worker", "--redis", proxy.url, "--threads", "2", "--lock-seconds", "1"],
      kills === 0 ? poison.env : {},
    );
    proxy.judge = (command) => (/"first":0,.*"solveMs"/.test(command) ? (worker.signal("SIGKILL"), "drop") : "pass");
    if (kills === 0) await worker.says(/has struck/).then(() => worker.stop());
    await worker.ended;
    expect((await client.status(id)).state).toBe("running");
  }
  const last = await useWorker(redis);
  await expectSolved(client, id, batch);
  await last.says(/"deliveries":5/);
  await client.delete(id);
  await expectNothingLeft(redis);
});

test("a worker that is frozen past its lock, then wakes and commits, changes nothing", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const proxy = await useProxy(redis);
  let commits = 0;
  proxy.judge = (command) => {
    if (!command.includes('"solveMs":') || ++commits > 1) return "pass";
    frozen.signal("SIGSTOP");
    return "drop";
  };
  const frozen = await useWorker(proxy);
  const batch = instances(100);
  const { id } = await client.submit(batch);
  await eventually(() => commits).toBe(1);
  const other = await useWorker(redis);
  const done = await client.wait(id);

  frozen.signal("SIGCONT");
  await frozen.says(/Discarded a chunk's results/);
  expect(await client.status(id)).toEqual(done);
  await expectSolved(client, id, batch);
  expect(await metric(frozen.url, "slackq_instances_total")).toBe(0);
  expect(await metric(other.url, "slackq_instances_total")).toBe(100);
});

test("a commit whose reply is lost counts once", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const proxy = await useProxy(redis);
  let commits = 0;
  proxy.judge = (command) => (command.includes('"solveMs":') && ++commits % 3 === 0 ? "lose" : "pass");
  const worker = await useWorker(proxy);
  const batch = instances(3000);
  await expectSolved(client, (await client.submit(batch)).id, batch);
  await eventually(() => metric(worker.url, "slackq_instances_total")).toBe(3000);
  expect(commits).toBeGreaterThan(8);
});

test("on SIGTERM a worker finishes the chunk that it holds", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const poison = usePoison();
  const worker = await useWorker(redis, ["--shutdown-seconds", "600"], poison.env);
  const batch = poisoned(instances(5), { 2: "hang" });
  const { id } = await client.submit(batch);
  await worker.says(/has struck/);
  worker.signal("SIGTERM");
  await worker.says(/Shutting down/);
  expect((await fetch(`${worker.url}/readyz`)).status).toBe(503);
  poison.cure();
  expect((await worker.ended).status).toBe(0);
  await expectSolved(client, id, batch);
});

test.each([
  ["past its deadline", "0.2", 1],
  ["on a second Ctrl-C", "600", 2],
])("a worker hands its chunk back %s", async (_, deadline, signals) => {
  const redis = await useRedis();
  const client = useClient(redis);
  // With a lock of an hour, only a hand-back can bring the chunk to the next worker.
  const worker = await useWorker(redis, ["--shutdown-seconds", deadline, "--lock-seconds", "3600"], usePoison().env);
  const batch = poisoned(instances(5), { 2: "hang" });
  const { id } = await client.submit(batch);
  await worker.says(/has struck/);
  worker.signal("SIGINT");
  await worker.says(/Shutting down/);
  if (signals === 2) worker.signal("SIGINT");
  expect((await worker.ended).status).toBe(0);

  const next = await useWorker(redis);
  await expectSolved(client, id, batch);
  expect(await metric(next.url, "slackq_chunk_retries_total")).toBe(0);
});

test.each(["idle", "busy"])("a worker that is %s exits on SIGTERM though Redis is down", async (state) => {
  const redis = await useRedis();
  const worker = await useWorker(redis, ["--shutdown-seconds", "0.2"], usePoison().env);
  if (state === "busy") {
    await useClient(redis).submit(poisoned(instances(1), { 0: "hang" }));
    await worker.says(/has struck/);
  }
  await redis.kill();
  expect((await worker.stop("SIGTERM")).status).toBe(0);
});

test("a chunk that outlives every worker ends as failed results, which a retry cures", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const batch = poisoned(instances(3), { 1: "hang" });
  const { id } = await client.submit(batch);
  const doomed = await useWorker(redis, [], usePoison().env);
  await doomed.says(/has struck/);
  await doomed.stop();

  await useWorker(redis, ["--max-deliveries", "1"]);
  expect(await collect(client.results(id))).toMatchObject(
    batch.map(({ id }) => ({ id, status: "failed", error: { code: "worker_lost" } })),
  );
  await client.retry(id);
  await expectSolved(client, id, batch);
});
