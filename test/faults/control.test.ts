import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  start,
  useClient,
  usePoison,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, countsOf, instances, jsonLines, poisoned, solved } from "../support/instances.js";
import { batchKeys } from "../support/redis.js";

/** A batch whose first chunk is done and whose second is stuck in the only thread. */
async function midRun(options = {}) {
  const redis = await useRedis();
  const client = useClient(redis, options);
  const poison = usePoison();
  const batch = poisoned(instances(4000), { 600: "hang" }).map((instance, row) => ({ ...instance, meta: { row } }));
  const { id } = await client.submit(batch);
  const worker = await useWorker(redis, [], poison.env);
  await worker.says(/has struck/);
  await eventually(() => metric(worker.url, "slackq_instances_total")).toBe(500);
  return { redis, client, poison, batch, id, worker };
}

test("cancel stops the solve and keeps what was finished; retry runs only the rest", async () => {
  const { client, poison, batch, id, worker } = await midRun();
  const reading = collect(client.results(id));
  const expected = solved(batch).map((result, index) =>
    index < 500 ? result : { index, id: result.id, meta: result.meta, status: "cancelled" },
  );
  expect(await client.cancel(id)).toMatchObject({ state: "cancelled", total: 4000, counts: countsOf(expected) });
  expect(await reading).toEqual(expected);

  // The only thread would hang for ever, so a later batch finishes only if the cancel has ended it.
  await expectSolved(client, (await client.submit(instances(10))).id, instances(10));
  expect(await collect(client.results(id))).toEqual(expected);

  poison.cure();
  expect((await client.retry(id)).expiresAt).toBeUndefined();
  await expectSolved(client, id, batch);
  await eventually(() => metric(worker.url, "slackq_instances_total")).toBe(4010);
  const done = await client.status(id);
  expect([await client.cancel(id), await client.retry(id)]).toEqual([done, done]);
});

test("cancelling a retry keeps the solved neighbours of the failed instance", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const batch = poisoned(instances(3), { 1: "exit" });
  const worker = await useWorker(redis, [], usePoison().env);
  const { id } = await client.wait((await client.submit(batch)).id);
  await worker.stop("SIGTERM");

  await client.retry(id);
  const expected = (solved(batch) as { status: string }[]).with(1, {
    index: 1,
    id: batch[1].id,
    status: "cancelled",
  } as never);
  expect((await client.cancel(id)).counts).toEqual(countsOf(expected));
  expect(await collect(client.results(id))).toEqual(expected);
  await client.retry(id);
  await useWorker(redis);
  await expectSolved(client, id, batch);
  await client.delete(id);
  await expectNothingLeft(redis);
});

test("delete frees every key mid-run, ends its readers, and frees the id for other input", async () => {
  const { redis, client, id } = await midRun();
  const reading = collect(client.results(id)).catch((error) => error);
  await client.delete(id);
  expect(await reading).toMatchObject({ code: "unknown_batch" });
  await expectNothingLeft(redis);
  await client.submit(instances(700, 2, 9), { id });
  await expectSolved(client, id, instances(700, 2, 9));
});

test("delete frees every key with no worker there", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await client.delete((await client.submit(instances(3000))).id);
  expect(await batchKeys(redis)).toEqual([]);
});

test("cancel stops a producer that is still sending", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const producer = start(["submit", "-", "--id", "half", "--redis", redis.url]);
  producer.child.stdin.write(jsonLines(instances(10)));
  await eventually(async () => (await client.status("half")).total).toBeGreaterThan(0);
  await client.cancel("half");
  expect(await producer.ended).toMatchObject({ status: 1, stderr: expect.stringContaining("was cancelled") });

  expect((await client.retry("half")).state).toBe("receiving");
  await useWorker(redis);
  await client.submit(instances(20), { id: "half" });
  await expectSolved(client, "half", instances(20));
});

test("nothing of a running batch expires, and everything of an ended one goes together", async () => {
  const { redis, client, poison, id } = await midRun({ retentionSeconds: 4 });
  const expiries = async () => {
    const keys = (await batchKeys(redis)).filter((key) => key.endsWith(id));
    return new Set(await Promise.all(keys.map((key) => redis.admin.pexpiretime(key))));
  };
  expect(await expiries()).toEqual(new Set([-1]));
  const { expiresAt } = await client.cancel(id);
  expect(await expiries()).toEqual(new Set([Date.parse(expiresAt!)]));
  await client.retry(id);
  expect(await expiries()).toEqual(new Set([-1]));

  poison.cure();
  await client.wait(id);
  await expectNothingLeft(redis);
  await expect(client.status(id)).rejects.toMatchObject({ code: "unknown_batch" });
});
