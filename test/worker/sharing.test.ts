import { expect, test } from "vitest";
import { expectSolved, useClient, usePoison, useRedis, useWorker } from "../support/fixtures.js";
import { instances, parseLines, poisoned } from "../support/instances.js";

/** Submits the batches in turn, starts one thread, and gives the batch of each chunk in the order of solving. */
async function orderOf(batches: { id: string; chunks: number; priority?: number }[]) {
  const redis = await useRedis();
  const client = useClient(redis);
  for (const { id, chunks, priority } of batches) await client.submit(instances(500 * chunks, 2), { id, priority });
  const worker = await useWorker(redis);
  for (const { id } of batches) await client.wait(id);
  const { stderr } = await worker.stop("SIGTERM");
  return parseLines(stderr).flatMap(({ msg, batchId }) => (msg === "Solving a chunk" ? [batchId] : []));
}

test("a short batch does not wait for a long one of equal priority", async () => {
  const order = await orderOf([
    // After 16 chunks they double, so this makes 20.
    { id: "long", chunks: 24 },
    { id: "short", chunks: 1 },
  ]);
  expect(order.length).toBeGreaterThanOrEqual(21);
  expect(order.indexOf("short")).toBeLessThanOrEqual(3);
});

test("two long batches take turns", async () => {
  const order = await orderOf([
    { id: "a", chunks: 12 },
    { id: "b", chunks: 12 },
  ]);
  expect(order.slice(0, 18).join("")).not.toMatch(/aaaaa|bbbbb/);
});

test("a batch of higher priority runs first, though it came last", async () => {
  const order = await orderOf([
    { id: "low", chunks: 4, priority: 500 },
    { id: "usual", chunks: 4 },
    { id: "urgent", chunks: 8, priority: 1 },
  ]);
  expect(order.filter((id, at) => id !== order[at - 1])).toEqual(["urgent", "usual", "low"]);
});

test("a chunk that was taken ahead does not stay behind a long solve", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  // Chunks of one instance are short on any machine, and after them the worker takes ahead.
  const batch = poisoned(instances(12), { 10: "hang" });
  for (const [index, instance] of batch.entries()) await client.submit([instance], { id: `b${index}` });
  const stuck = await useWorker(redis, [], usePoison().env);
  await stuck.says(/has struck/);
  await useWorker(redis);
  await expectSolved(client, "b11", [batch[11]]);
});
