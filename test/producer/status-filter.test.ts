import { readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import type { Client } from "../../src/index.js";
import { STATUSES } from "../../src/model/choices.js";
import { expectProblem } from "../server/support.js";
import {
  eventually,
  slackq,
  useApi,
  useClient,
  useFile,
  useFolder,
  usePoison,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, jsonLines, parseLines, poisoned, solved } from "../support/instances.js";
import { useStoredQueue } from "../support/storage.js";

const INVALID = [3, 1700, 1701];
const INFEASIBLE = [600];
const batch = instances(2200).map((instance, index) => ({
  ...instance,
  ...(INVALID.includes(index) && { kappa: -1 }),
  bound: INFEASIBLE.includes(index) ? 0 : 1e12,
}));
const indexesOf = (results: { index: number | string }[]) => results.map(({ index }) => Number(index));

async function expectFiltersAgree(client: Client, id: string) {
  const all = await collect(client.results(id));
  for (const status of STATUSES) {
    const expected = all.filter((result) => result.status === status);
    expect(jsonLines(await collect(client.results(id, { status })))).toBe(jsonLines(expected));
  }
  return (await client.status(id)).counts;
}

test("in Redis, chunks without a wanted result are not read; HTTP pages and follows by the filter", async () => {
  const redis = await useRedis();
  const [client, { url }] = [useClient(redis), await useApi(redis)];
  const path = `${url}/v1/batches/b/results`;
  await client.submit(batch, { id: "b" });
  const early = await slackq(["results", "b", "--status", "invalid", "--redis", redis.url]);
  expect(early).toMatchObject({ status: 0, stdout: "", stderr: expect.stringContaining("from the first 0 of 2,200") });
  const following = await fetch(`${path}?status=invalid&status=infeasible&follow=true&markers=true`);
  await useWorker(redis);
  const followed = parseLines(await following.text());
  expect([followed.pop(), indexesOf(followed)]).toEqual([{ end: true, count: 4 }, [3, 600, 1700, 1701]]);

  for (const first of [500, 1000, 2000]) await redis.admin.hset("{slackq}:results:b", first, "\x01\x00damaged");
  await expect(collect(client.results("b"))).rejects.toThrow(Error);
  const invalid = solved(batch).filter(({ status }) => status === "invalid");
  expect(await collect(client.results("b", { status: ["invalid", "failed"] }))).toEqual(invalid);

  const page = async (query: string) => parseLines(await (await fetch(`${path}?status=invalid&${query}`)).text());
  expect(indexesOf(await page("limit=2"))).toEqual([3, 1700]);
  expect(indexesOf(await page("limit=2&offset=1701"))).toEqual([1701]);
  expect(await page("offset=1702&markers=true")).toEqual([{ end: true, count: 0 }]);
  await expectProblem(fetch(`${path}?status=done`), 400, "bad_request", /"done" is no status.*infeasible/);
  await expect(collect(client.results("b", { status: [] }))).rejects.toMatchObject({ code: "usage" });

  const none = await slackq(["results", "b", "--status", "failed", "--redis", redis.url]);
  expect(none).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(/3 invalid.*; 0 printed/) });
});

test("in storage and in place, objects without a wanted result are not read", async () => {
  const { client, put, worker, own } = await useStoredQueue();
  await worker();
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(batch)));
  expect(await expectFiltersAgree(client, id)).toMatchObject({ invalid: 3, infeasible: 1 });

  const firstOf = (path: string) => Number(basename(path).split("-")[1]);
  const objects = own().filter((path) => basename(path).startsWith("results-"));
  const needed = Math.max(...objects.map(firstOf).filter((first) => first <= 600));
  expect(objects.length).toBeGreaterThan(1);
  for (const path of objects) if (firstOf(path) !== needed) rmSync(path);
  await expect(collect(client.results(id))).rejects.toMatchObject({ code: "storage_refused" });
  expect(indexesOf(await collect(client.results(id, { status: "infeasible" })))).toEqual(INFEASIBLE);
});

test.for([false, true])("the filter follows cancels and retries (storage: %s)", async (hasStorage) => {
  const redis = await useRedis();
  const storage = hasStorage ? useFolder() : undefined;
  const [client, poison] = [useClient(redis, { storage }), usePoison()];
  const env = { ...poison.env, SLACKQ_STORAGE: storage };
  await client.submit(poisoned(batch.slice(0, 610), { 601: "hang" }), { id: "b" });
  await client.cancel("b");
  expect(await expectFiltersAgree(client, "b")).toMatchObject({ cancelled: 610 });

  const impatient = await useWorker(redis, ["--time-limit-seconds", "3"], env);
  await client.retry("b");
  expect(await expectFiltersAgree(client, "b")).toMatchObject({ failed: 1, infeasible: 1, invalid: 1 });
  await impatient.stop();

  await client.retry("b");
  await client.cancel("b");
  expect(await expectFiltersAgree(client, "b")).toMatchObject({ failed: 0, infeasible: 1, cancelled: 1 });

  poison.cure();
  await useWorker(redis, [], env);
  await client.retry("b");
  expect(await expectFiltersAgree(client, "b")).toMatchObject({ solved: 608, infeasible: 1, invalid: 1 });
});

test("a note that an earlier release has left stale, or never wrote, hides nothing", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  await client.submit(batch, { id: "b" });
  await eventually(async () => (await client.status("b")).state).toBe("done");
  expect(await redis.admin.hdel("{slackq}:results:b", "0:has")).toBe(1);
  await redis.admin.hset("{slackq}:results:b", "1500:has", JSON.stringify({ by: "an earlier commit", failed: 1 }));
  expect(await expectFiltersAgree(client, "b")).toMatchObject({ invalid: 3 });
});

const flags = ["--status", "invalid", "--status", "failed,infeasible"];

test("solve, run and submit --wait filter alike, and exit by all results", async () => {
  const redis = await useRedis();
  await useWorker(redis);
  const file = useFile(batch);
  const solve = (...more: string[]) => slackq(["solve", file, ...more]);
  const all = parseLines((await solve()).stdout);
  const expected = jsonLines(all.filter(({ status }) => status !== "solved"));
  expect(await solve(...flags)).toMatchObject({ status: 1, stdout: expected });
  expect(await slackq(["submit", file, "--wait", "--redis", redis.url, ...flags])).toMatchObject({ stdout: expected });
  expect(await slackq(["run", file, "--redis", redis.url, ...flags])).toMatchObject({ status: 1, stdout: expected });
});

test("every format is filtered, even down to nothing", async () => {
  const [file, folder] = [useFile(batch), useFolder()];
  const solve = (...more: string[]) => slackq(["solve", file, ...more]);
  for (const locale of [[], ["--locale", "en"]]) {
    const { status, stdout } = await solve("--status", "infeasible", "--format", "csv", ...locale);
    expect([status, indexesOf(parse(stdout, { columns: true, bom: true }))]).toEqual([1, INFEASIBLE]);
  }
  const table = (await solve(...flags, "--format", "table")).stdout;
  expect(table.match(/^ *\d+(?= {2})/gm)!.map(Number)).toEqual([3, 600, 1700, 1701]);
  for (const name of ["none.parquet", "none.xlsx", "none.html"]) {
    const { stderr } = await solve("--status", "cancelled", "-o", join(folder, name));
    expect([stderr, readFileSync(join(folder, name)).length > 0]).toEqual([expect.stringContaining("0 printed"), true]);
  }
  expect(await solve("--status", "bad")).toMatchObject({ status: 2, stderr: expect.stringContaining("is no status") });
  expect(await slackq(["submit", file, ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--wait"),
  });
});
