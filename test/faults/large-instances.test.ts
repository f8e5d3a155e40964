import { expect, test } from "vitest";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  start,
  useClient,
  useFile,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances } from "../support/instances.js";
import { infoNumber } from "../support/redis.js";

/** About 12 MB of text, which goes to Redis in as many parts. */
const large = instances(1, 1450);
const PART_FOUR = /"part":4,/;

test("large instances that arrive together take turns, and never fill Redis", async () => {
  const redis = await useRedis("--maxmemory", "36mb");
  await useWorker(redis);
  const ids = ["a", "b", "c", "d"];
  await Promise.all(ids.map((id) => useClient(redis).submit(large, { id })));
  for (const id of ids) await expectSolved(useClient(redis), id, large);
  expect(await redis.admin.info("errorstats")).not.toContain("OOM");
});

test("the parts that a dead producer leaves are freed, so that its input fits again", async () => {
  const redis = await useRedis("--maxmemory", "33mb");
  const proxy = await useProxy(redis);
  proxy.judge = (command) => (command.includes('"part":10,') ? (producer.signal("SIGKILL"), "drop") : "pass");
  const producer = start(["submit", useFile(large), "--id", "b", "--redis", proxy.url]);
  await producer.ended;
  expect(await redis.admin.hlen("{slackq}:input:b")).toBe(10);

  const client = useClient(redis);
  await client.submit(large, { id: "b" });
  await useWorker(redis);
  await expectSolved(client, "b", large);
  await client.delete("b");
  await expectNothingLeft(redis);
});

test("a producer whose parts were freed meanwhile starts over, and one that gives up frees them", async () => {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  const giveUp = new AbortController();
  proxy.judge = (command) => (PART_FOUR.test(command) && giveUp.abort(new Error("enough")), "pass");
  await expect(useClient(proxy).submit(large, { id: "b", signal: giveUp.signal })).rejects.toThrow("enough");
  expect(await redis.admin.exists("{slackq}:input:b", "{slackq}:uploads")).toBe(0);

  let starts = 0;
  let freed = false;
  proxy.judge = (command) => {
    if (command.includes('"part":0,')) starts++;
    // Its connection stays cut until the lease has run out and a worker has freed the parts.
    return starts === 1 && PART_FOUR.test(command) && !freed ? "drop" : "pass";
  };
  const submitting = useClient(proxy).submit(large, { id: "b" });
  await useWorker(redis);
  for (const exists of [1, 0]) await eventually(() => redis.admin.exists("{slackq}:input:b")).toBe(exists);
  freed = true;
  await submitting;
  expect(starts).toBe(2);
  await expectSolved(useClient(redis), "b", large);
});

test("a stream of small chunks does not keep a large one out of the backlog", async () => {
  const redis = await useRedis();
  const client = useClient(redis, { maxBacklogMb: 2 });
  const some = instances(500, 10);
  let largeIsIn = false;
  function* untilThen() {
    while (!largeIsIn) yield* some;
  }
  const bulk = client.submit(untilThen(), { id: "bulk" });
  await useWorker(redis);
  await eventually(async () => (await client.status("bulk")).state).toBe("receiving");
  await client.submit(large, { id: "large" });
  largeIsIn = true;
  await expectSolved(client, "large", large);
  await bulk;
});

test("a cancelled large instance is read without its input", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await client.cancel((await client.submit([{ ...large[0], meta: ["ü"] }], { id: "b" })).id);
  const before = await infoNumber(redis, "total_net_output_bytes");
  expect(await collect(client.results("b"))).toEqual([{ index: 0, id: large[0].id, meta: ["ü"], status: "cancelled" }]);
  expect((await infoNumber(redis, "total_net_output_bytes")) - before).toBeLessThan(100_000);
});
