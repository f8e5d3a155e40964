import { mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { STATUSES } from "../../src/model/choices.js";
import { wholeParts } from "../support/destination.js";
import { slackq, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { collect, instances, parseLines } from "../support/instances.js";

const INPUT = "test/fixtures/format-1/input.jsonl";
const stored = (name: string) => readFileSync(`test/fixtures/format-1/${name}`, "utf8");

async function restore(keys: string, ...flags: string[]) {
  const redis = await useRedis();
  for (const [key, dump] of Object.entries<string>(JSON.parse(keys))) {
    await redis.admin.restore(key, 0, Buffer.from(dump, "base64"));
  }
  // The batches would otherwise have expired since.
  const farOff = Date.UTC(2200, 0);
  for (const id of await redis.admin.zrange("{slackq}:expiries", "0", "-1")) {
    await redis.admin
      .multi()
      .zadd("{slackq}:expiries", farOff, id)
      .hset(`{slackq}:batch:${id}`, "expiresAt", farOff)
      .exec();
  }
  const run = async (...args: string[]) => (await slackq([...args, "--redis", redis.url, ...flags])).stdout;
  return { redis, run };
}

const restoreFormat1 = () => restore(stored("keys.json"));

const unexpired = (statuses: string) =>
  JSON.parse(statuses).map((status: object) => ({
    ...status,
    ...("expiresAt" in status && { expiresAt: "2200-01-01T00:00:00.000Z" }),
  }));

test("batches of format version 1 open whole", async () => {
  const { run } = await restoreFormat1();
  const statuses = unexpired(stored("status.json"));
  expect(JSON.parse(await run("status", "--json")).batches).toMatchObject(statuses);
  for (const id of ["done", "cancelled"]) expect(await run("results", id)).toBe(stored(`${id}.jsonl`));
  for (const status of STATUSES) {
    const expected = parseLines(stored("done.jsonl")).filter((result) => result.status === status);
    expect(parseLines(await run("results", "done", "--status", status))).toEqual(expected);
  }
});

test("unfinished batches of format version 1 can be finished", async () => {
  const { redis, run } = await restoreFormat1();
  await useWorker(redis);
  await Promise.all([run("retry", "cancelled"), run("retry", "done")]);
  expect(await run("submit", INPUT, "--id", "receiving")).toBe("receiving\n");
  const local = (await slackq(["solve", INPUT])).stdout;
  for (const id of ["queued", "cancelled", "receiving"]) expect(await run("results", id, "--follow")).toBe(local);

  const retried = parseLines(await run("results", "done", "--follow"));
  expect(retried.slice(0, 10)).toEqual(parseLines(stored("done.jsonl")).slice(0, 10));
  expect(retried.slice(10).map(({ status }) => status)).toEqual(["infeasible", "solved"]);
});

test.for([
  { format: 2, cancelled: ["counted"], withoutParts: [] },
  { format: 3, cancelled: [], withoutParts: ["waiting"] },
])("batches of format version $format open whole, and can be finished", async ({ format, cancelled, withoutParts }) => {
  const fixture = (name: string) => readFileSync(`test/fixtures/format-${format}/${name}`, "utf8");
  // The batches name their storage by its path.
  const root = `/tmp/slackq-format-${format}`;
  const clear = () => rmSync(root, { recursive: true, force: true });
  clear();
  onTestFinished(clear);
  for (const [name, packed] of Object.entries<string>(JSON.parse(fixture("storage.json")))) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), gunzipSync(Buffer.from(packed, "base64")));
  }
  utimesSync(join(root, "input.jsonl"), 1e9, 1e9);
  const { redis, run } = await restore(fixture("keys.json"), "--storage", root);
  expect(JSON.parse(await run("status", "--json")).batches).toMatchObject(unexpired(fixture("status.json")));
  for (const id of ["in-redis", "stored", "parts", ...cancelled])
    expect(await run("results", id)).toBe(fixture(`${id}.jsonl`));

  await useWorker(redis, ["--storage", root]);
  for (const id of cancelled) await run("retry", id);
  const local = (await slackq(["solve", join(root, "input.jsonl")])).stdout;
  for (const id of withoutParts) expect(await run("results", id, "--follow")).toBe(local);
  for (const id of [...cancelled, "queued", "planned"]) {
    expect(await run("results", id, "--follow")).toBe(local);
    expect(wholeParts(join(root, id)).joined()).toBe(local);
  }
});

const refusal = { status: 3, stdout: "", stderr: expect.stringMatching(/format version 4.*Upgrade slackq/) };

test("a batch of a newer format is refused by every command, and left for a newer worker", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await client.submit(instances(2), { id: "new" });
  await redis.admin.hset("{slackq}:batch:new", "format", 4);
  const before = await redis.admin.hgetall("{slackq}:batch:new");
  for (const command of [["status"], ["results"], ["cancel"], ["retry"], ["delete"], ["submit", "examples", "--id"]]) {
    expect(await slackq([...command, "new", "--redis", redis.url])).toMatchObject(refusal);
  }
  expect((await slackq(["status", "--redis", redis.url])).stderr).toContain('"new" has a newer format');

  const worker = await useWorker(redis);
  await worker.says(/"batchId":"new".*format version 4/);
  expect((await client.wait((await client.submit(instances(2))).id)).state).toBe("done");
  expect(await redis.admin.hgetall("{slackq}:batch:new")).toEqual(before);
  await redis.admin.hset("{slackq}:batch:new", "format", 3);
  expect(await collect(client.results("new"))).toHaveLength(2);
});

test("a queue, or packed results, of a newer format are refused", async () => {
  const { redis } = await restoreFormat1();
  const packed = (await redis.admin.hgetBuffer("{slackq}:results:done", "0"))!;
  await redis.admin.hset("{slackq}:results:done", "0", packed.fill(4, 0, 1));
  expect(await slackq(["results", "done", "--redis", redis.url])).toMatchObject(refusal);

  await redis.admin.hset("{slackq}:state", "format", 4);
  for (const command of [["status"], ["worker"], ["serve", "--port", "0"], ["submit", "examples"]]) {
    expect(await slackq([...command, "--redis", redis.url])).toMatchObject(refusal);
  }
});
