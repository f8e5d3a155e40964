import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  slackq,
  useApi,
  useClient,
  useFile,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { expectSameLines } from "../support/storage.js";

const TROUBLE = /Cannot reach|Waiting for it|Resuming/;
const FIVE_MBIT = 625_000;

/** Its results take 56 bytes for each of `jobs`, of which the names take 16. */
function list(jobs: number) {
  const [instance] = instances(1);
  const workload = Array.from({ length: jobs }, (_, job) => 1 + (job % 97));
  const jobNames = workload.map((_, job) => String(job).padStart(5, "0"));
  const agents = { A: { ...instance.agents.A, workload, jobNames }, B: { ...instance.agents.B, workload, jobNames } };
  return [{ ...instance, deteriorationRate: 0, bound: 1e30, agents }];
}

async function useSlowLink(bytesPerSecond: number) {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  proxy.bytesPerSecond = bytesPerSecond;
  return { redis, proxy };
}

test("over 5 Mbit/s a worker sends 5.6 MB of results once, and its heartbeats pass meanwhile", async () => {
  const { redis, proxy } = await useSlowLink(FIVE_MBIT);
  const worker = await useWorker(proxy, ["--lock-seconds", "8"]);
  const client = useClient(redis);
  const batch = list(100_000);
  const { id } = await client.submit(batch);
  const heartbeats = new Set<string>();
  await eventually(async () => {
    if (proxy.bytesSent > 1e6) heartbeats.add((await redis.admin.hvals("{slackq}:workers"))[0]);
    return (await client.status(id)).state;
  }).toBe("done");

  expect(heartbeats.size).toBeGreaterThan(2);
  expect([proxy.connections, Math.floor(proxy.bytesSent / 5.6e6)]).toEqual([3, 1]);
  expect(worker.stderr).not.toMatch(TROUBLE);
  await expectSolved(client, id, batch);
  await client.delete(id);
  await expectNothingLeft(redis);
});

test("submit --wait sends input, and reads results, that each take many time-outs", async () => {
  const { redis, proxy } = await useSlowLink(250_000);
  await useWorker(redis);
  const batch = [...list(15_000), ...instances(1, 350)];
  const { status, stdout, stderr } = await slackq([
    "submit",
    useFile(batch),
    "--wait",
    "--redis",
    proxy.url,
    "--redis-timeout-seconds",
    "1",
  ]);
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(TROUBLE)]);
  expectSameLines(stdout, jsonLines(solved(batch)));
});

test("the API stays ready, and Redis up, behind a long download", async () => {
  const { redis, proxy } = await useSlowLink(250_000);
  await useWorker(redis);
  const client = useClient(redis);
  await client.wait((await client.submit(list(30_000), { id: "b" })).id);
  let isReading = false;
  proxy.judge = (command) => ((isReading ||= /^\S+\s+\S+\s+hmget/i.test(command)), "pass");
  const api = await useApi(proxy);
  const download = fetch(`${api.url}/v1/batches/b/results`).then((response) => response.text());
  await eventually(() => isReading).toBe(true);
  const [ready, up] = await Promise.all([fetch(`${api.url}/readyz`), metric(api.url, "slackq_redis_up")]);
  expect([ready.status, up]).toEqual([200, 1]);
  expect(await download).toContain('"status":"solved"');
});

test("a link that turns slow keeps the parts already sent, though the next outlasts their lease", async () => {
  const { redis, proxy } = await useSlowLink(Infinity);
  await useWorker(redis);
  const batch = instances(1, 600);
  let starts = 0;
  proxy.judge = (command) => {
    if (command.includes('"part":0,')) starts++;
    else if (starts === 1 && command.length > 60_000) proxy.bytesPerSecond = 60_000;
    return "pass";
  };
  const notices: string[] = [];
  const client = useClient(proxy, { redisTimeoutSeconds: 2, onNotice: (notice) => notices.push(notice) });
  const { id } = await client.submit(batch);
  expect([starts, notices]).toEqual([1, []]);
  await expectSolved(useClient(redis), id, batch);
});

test("silence in the middle of a transfer is still silence", async () => {
  const { redis, proxy } = await useSlowLink(250_000);
  const client = useClient(proxy, { redisTimeoutSeconds: 1, outageSeconds: 0.1 });
  const submitted = client.submit(instances(1, 350), { id: "b" });
  await eventually(() => proxy.bytesSent).toBeGreaterThan(200_000);
  proxy.swallowsNew = true;
  proxy.silence();
  await expect(submitted).rejects.toMatchObject({ code: "redis_unreachable" });
  await useClient(redis).delete("b");
  await expectNothingLeft(redis);
});
