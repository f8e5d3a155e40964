import { expect, test } from "vitest";
import { useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances, parseLines } from "../support/instances.js";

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
    { id: "long", chunks: 20 },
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
