import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readInstances } from "../../src/index.js";
import { filesBelow, wholeParts } from "../support/destination.js";
import { expectNothingLeft, slackq, start, useFolder, useProxy } from "../support/fixtures.js";
import { instances, jsonLines } from "../support/instances.js";
import { asCsv, asRecord, inParts, jobRows, shuffled } from "../support/shuffled.js";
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
  const few = jobRows(3);
  const { input, out, client, worker } = await useDataset({
    "a/day=1/shift=late/part-0.csv": asCsv(few.slice(0, 8)),
    "a/day=1/shift=late/part-1.csv": asCsv(few.slice(8).with(3, few[11].replace(",80,", ",x,"))),
    "b/clock=machine/part-00000.json": jsonLines(instances(1000, 4)),
    "b/clock=machine/part-00001.json": jsonLines(instances(5)),
    "c/part-00000.json": rows.slice(0, 7000).map(asRecord).join("\n"),
    "c/part-00001.json": rows.slice(7000).map(asRecord).join("\n"),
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

test("run, a streamed submit, verify and readInstances join as solve does", async () => {
  const few = shuffled(jobRows(40));
  const { input, redis, put, worker } = await useDataset(inParts(few, 5));
  const clean = put("clean.csv", asCsv(few));
  const [{ stdout }] = await Promise.all([slackq(["solve", clean]), worker()]);
  const [ran, submitted, verified] = await Promise.all([
    slackq(["run", input, "--redis", redis.url]),
    slackq(["submit", input, "--wait", "--redis", redis.url]),
    slackq(["verify", input, put("results.jsonl", stdout)]),
  ]);
  expect(stdout.match(/"status":"solved"/g)).toHaveLength(40);
  expect([ran.stdout, submitted.stdout]).toEqual([stdout, stdout]);
  expect(verified.stdout.match(/"valid":true/g)).toHaveLength(40);
  const plain = async (path: string): Promise<string[]> => {
    const texts = [];
    for await (const instance of readInstances(path)) texts.push(JSON.stringify(instance));
    return texts;
  };
  const joined = await plain(input);
  expect([joined.length, joined]).toEqual([40, await plain(clean)]);
});

test("a join that is cancelled between its steps goes on with a retry", async () => {
  const { input, out, env, redis, client, worker, put } = await useDataset();
  const { id } = await client.submitInPlace(input, { to: out });
  const proxy = await useProxy(redis);
  const doomed = start(["worker", "--threads", "1", "--redis", proxy.url], env);
  proxy.judge = (text) => (/instances\\":\[\{/.test(text) ? (doomed.signal("SIGKILL"), "drop") : "pass");
  await doomed.ended;
  expect(await client.cancel(id)).toMatchObject({ state: "cancelled", total: 0 });
  await client.retry(id);
  const [{ stdout }] = await Promise.all([slackq(["solve", put("clean.csv", asCsv(rows))]), worker()]);
  expect(await client.wait(id)).toMatchObject({ state: "done", total: 2500 });
  expectSameLines(wholeParts(out).joined(), stdout);
});

test("solve notices an id in two tables, though its threads read a large file between or after them", async () => {
  const folder = useFolder();
  const large = jsonLines(instances(5)).replaceAll("}\n", `}${" ".repeat(2 ** 21)}\n`);
  const files = { "a.csv": asCsv(jobRows(1)), "b.jsonl": large, "c.csv": asCsv(jobRows(1)), "d.jsonl": large };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const { stdout, stderr } = await slackq(["solve", folder]);
  expect(stdout.trimEnd().split("\n")).toHaveLength(12);
  expect(stderr.match(/"plan 0" is in both .*a.csv and .*c.csv/g)).toHaveLength(1);
});
