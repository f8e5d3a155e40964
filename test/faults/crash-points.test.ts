import { expect, test } from "vitest";
import {
  expectNothingLeft,
  expectSolved,
  start,
  useClient,
  useFile,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { instances } from "../support/instances.js";
import type { TestRedis } from "../support/redis.js";

/** Runs the command, and kills it just before Redis would get its script number `point`. False if it ends sooner. */
async function crashBefore(point: number, redis: TestRedis, args: string[], counted: RegExp) {
  const proxy = await useProxy(redis);
  let seen = 0;
  proxy.judge = (text) => {
    if (seen < point && !(/^\S+\s+\S+\s+eval/i.test(text) && counted.test(text) && ++seen === point)) return "pass";
    command.signal("SIGKILL");
    return "drop";
  };
  const command = start([...args, "--redis", proxy.url]);
  await command.ended;
  return seen >= point;
}

const batch = instances(501, 2);

test("a producer that dies between any two writes strands no chunk and leaks no key", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  await client.delete((await client.submit(batch)).id);
  const file = useFile(batch);
  let point = 1;
  for (; await crashBefore(point, redis, ["submit", file, "--id", `p${point}`], /./); point++) {
    await client.submit(batch, { id: `p${point}` });
  }
  expect(point).toBeGreaterThan(7);
  for (; point > 0; point--) {
    await expectSolved(client, `p${point}`, batch);
    await client.delete(`p${point}`);
  }
  await expectNothingLeft(redis);
});

test.each([
  ["its claim", /"token":"[^"]*"\}/],
  ["its commit", /"solveMs":/],
  ["it queues the next chunk", /"first":1500/],
  ["it tells BullMQ that the job is done", /returnvalue/],
])("a worker that dies just before %s strands no chunk and leaks no key", async (_, step) => {
  const redis = await useRedis();
  const client = useClient(redis);
  const long = instances(2500, 2);
  const { id } = await client.submit(long);
  expect(await crashBefore(1, redis, ["worker", "--threads", "1", "--lock-seconds", "1"], step)).toBe(true);
  await useWorker(redis);
  await expectSolved(client, id, long);
  await client.delete(id);
  await expectNothingLeft(redis);
});

test("a cancel, retry or delete that dies before it reaches BullMQ takes effect all the same", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const bullScript = /\{slackq\}:chunks:/;
  for (const id of ["retried", "deleted"]) await client.submit(batch, { id });
  for (const args of [
    ["cancel", "retried"],
    ["retry", "retried"],
    ["delete", "deleted"],
  ]) {
    expect(await crashBefore(1, redis, args, bullScript)).toBe(true);
  }
  await useWorker(redis);
  await expectSolved(client, "retried", batch);
  await client.delete("retried");
  await expectNothingLeft(redis);
});
