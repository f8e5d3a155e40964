import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesBelow, wholeParts } from "../support/destination.js";
import { expectNothingLeft, slackq, start, useProxy } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { asCsv, inParts, jobRows, shuffled, TITLES } from "../support/shuffled.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

/** Enough for several surveys in each step. */
const rows = shuffled(jobRows(2500));

async function useDataset(parts = inParts(rows, 12)) {
  const queue = await useStoredQueue();
  for (const [name, text] of Object.entries(parts)) queue.put(`in/${name}`, text);
  return { ...queue, input: join(queue.root, "in") };
}

test("workers that are killed in each step of a join still leave the results of one clean file", async () => {
  const { input, out, env, redis, client, worker, put, own } = await useDataset();
  const { id } = await client.submitInPlace(input, { to: out });
  const proxy = await useProxy(redis);
  // Each has written its objects, and dies as it tells Redis: of its rows, of its instances, and of all being merged.
  for (const step of [/rows\\":\[\{/, /instances\\":\[\{/, /"object":"input-[\w-]+-1"/]) {
    const doomed = start(["worker", "--threads", "1", "--lock-seconds", "1", "--redis", proxy.url], env);
    proxy.judge = (text) => (step.test(text) ? (doomed.signal("SIGKILL"), "drop") : "pass");
    await doomed.ended;
  }
  const [{ stdout }] = await Promise.all([
    slackq(["solve", put("clean.csv", asCsv(rows))]),
    worker(["--threads", "2"]),
  ]);
  expect(await client.wait(id)).toMatchObject({ state: "done", total: 2500, counts: { solved: 2500 } });
  expectSameLines(wholeParts(out).joined(), stdout);
  await client.delete(id);
  expect(own()).toEqual([]);
  await expectNothingLeft(redis);
});

test("a dataset that cannot be joined stops its batch before any part is published", async () => {
  const { input, out, client, worker } = await useDataset(
    inParts(rows.with(-1, rows.at(-1).replace(/^[^,]*/, "")), 12),
  );
  const { id } = await client.submitInPlace(input, { to: out });
  await worker(["--threads", "2"]);
  const error = {
    message: expect.stringMatching(/part-00011.csv: row 1251 names no instance.*Name the instance in every row/),
  };
  expect(await client.wait(id)).toMatchObject({ state: "cancelled", total: 0, error });
  expect(existsSync(out) ? filesBelow(out) : []).toEqual([]);
});

test("datasets, partitions and other files give in place the results and the notices of solve", async () => {
  const record = (row: string): string =>
    JSON.stringify(Object.fromEntries(row.split(",").map((cell, at) => [TITLES.split(",")[at], Number(cell) || cell])));
  const few = jobRows(3);
  const { input, out, client, worker } = await useDataset({
    "a/day=1/shift=late/part-0.csv": asCsv(few.slice(0, 8)),
    "a/day=1/shift=late/part-1.csv": asCsv(few.slice(8).with(3, few[11].replace(",80,", ",x,"))),
    "b/clock=machine/part-00000.json": jsonLines(instances(1000, 4)),
    "b/clock=machine/part-00001.json": jsonLines(instances(5)),
    "c/part-00000.json": rows.slice(0, 7000).map(record).join("\n"),
    "c/part-00001.json": rows.slice(7000).map(record).join("\n"),
    "monday.csv": asCsv(few),
  });
  const { id } = await client.submitInPlace(input, { to: out });
  const [local] = await Promise.all([slackq(["solve", input]), worker(["--threads", "2"])]);
  const status = await client.wait(id);
  expect(status).toMatchObject({ total: 3511, counts: { invalid: 1 } });
  expectSameLines(wholeParts(out).joined(), local.stdout);
  expect(status.notices).toEqual([expect.stringMatching(/"plan 0" is in both .*monday.csv.*--join-files/)]);
  expect(local.stderr).toContain(status.notices[0]);
});
