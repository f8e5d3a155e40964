import { expect, test } from "vitest";
import { QUEUE_GAUGES } from "../../src/shared/queue-metrics.js";
import { type Listening, withMetricsUrl } from "../support/command.js";
import {
  eventually,
  start,
  useApi,
  useClient,
  usePoison,
  useProxy,
  useRedis,
  useWorker,
  WORKER_FLAGS,
} from "../support/fixtures.js";
import { poisoned, scrape } from "../metrics/support.js";

const statusOf = async ({ url }: Listening, path: string) => (await fetch(url + path)).status;

async function stateOf(process: Listening) {
  const page = await scrape(process);
  return {
    health: await statusOf(process, "/healthz"),
    ready: await statusOf(process, "/readyz"),
    up: page.slackq_redis_up,
    writable: page.slackq_redis_writable,
    gauges: QUEUE_GAUGES.filter(([name]) => name in page).length,
  };
}

const WELL = { health: 200, ready: 200, up: 1, writable: 1, gauges: QUEUE_GAUGES.length };
const CUT_OFF = { health: 200, ready: 503, up: 0, writable: undefined, gauges: 0 };

const expectState = (processes: Listening[], state: object) =>
  eventually(() => Promise.all(processes.map(stateOf))).toEqual(processes.map(() => state));

const useLimitedRedis = () => useRedis("--maxmemory", "64mb");

test("while Redis is down, processes are healthy but not ready, and the queue's gauges are absent", async () => {
  const redis = await useLimitedRedis();
  const processes = await Promise.all([useApi(redis), useWorker(redis)]);
  await expectState(processes, WELL);
  await redis.kill();
  await expectState(processes, CUT_OFF);
  expect(await scrape(processes[1])).toMatchObject({ slackq_worker_threads: 1 });
  await redis.restart();
  await expectState(processes, WELL);
});

test("a Redis that goes silent counts as down", async () => {
  const proxy = await useProxy(await useLimitedRedis());
  const flags = ["--redis-timeout-seconds", "2"];
  const processes = await Promise.all([useApi(proxy, flags), useWorker(proxy, flags)]);
  proxy.swallowsNew = true;
  proxy.silence();
  await expectState(processes, CUT_OFF);
  proxy.swallowsNew = false;
  await expectState(processes, WELL);
});

test("with a wrong password, processes are not ready, and say why without the password", async () => {
  const redis = await useRedis("--requirepass", "the-right-one");
  const url = redis.url.replace("//", "//:the-wrong-one@");
  const processes = await Promise.all([
    useApi({ url }),
    withMetricsUrl(start(["worker", "--redis", url, ...WORKER_FLAGS])),
  ]);
  await expectState(processes, CUT_OFF);
  for (const process of processes) {
    const answer = async () => (await fetch(`${process.url}/readyz`)).text();
    await eventually(answer).toContain("refused the user or password");
    expect(await answer()).not.toContain("the-wrong-one");
  }
});

test("a full Redis leaves the API ready, to download and delete, but not the workers", async () => {
  const redis = await useLimitedRedis();
  const [api, worker] = await Promise.all([useApi(redis), useWorker(redis)]);
  await redis.admin.config("SET", "maxmemory", 1);
  await expectState([api], { ...WELL, writable: 0 });
  await expectState([worker], { ...WELL, writable: 0, ready: 503 });
  await redis.admin.config("SET", "maxmemory", "64mb");
  await expectState([api, worker], WELL);
});

test("an eviction policy that is set later shows, and stops the API but not the workers", async () => {
  const redis = await useLimitedRedis();
  const [api, worker] = await Promise.all([useApi(redis), useWorker(redis)]);
  expect(await scrape(api)).toMatchObject({ slackq_redis_may_evict: 0 });
  await redis.admin.config("SET", "maxmemory-policy", "volatile-lru");
  expect(await scrape(api)).toMatchObject({ slackq_redis_may_evict: 1 });
  expect(await stateOf(api)).toEqual({ ...WELL, ready: 503 });
  expect(await stateOf(worker)).toEqual(WELL);
});

test("a worker is ready while every thread is busy, and not once it shuts down", async () => {
  const redis = await useLimitedRedis();
  const worker = await useWorker(redis, ["--shutdown-seconds", "600"], usePoison().env);
  await useClient(redis).submit([poisoned("hang")]);
  await worker.says(/poison-hang has struck/);
  expect(await stateOf(worker)).toEqual(WELL);
  worker.signal("SIGTERM");
  await expectState([worker], { ...WELL, ready: 503 });
});
