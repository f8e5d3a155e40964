import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { sumCounts } from "../../src/model/batch.js";
import { packageFile } from "../../src/shared/package-file.js";
import type { Command } from "../support/command.js";
import { filesBelow, wholeParts } from "../support/destination.js";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  slackq,
  start,
  useFolder,
  usePoison,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, jsonLines, parseLines, poisoned, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

const batch = instances(2000, 4);
const answer = jsonLines(solved(batch));
const FREEZING = `--require ${JSON.stringify(packageFile("test/support/freeze-before-publish.cjs"))}`;

/** The worker says that it freezes just before it does, so one signal could come too early. */
function wake(worker: Command) {
  const timer = setInterval(() => worker.signal("SIGCONT"), 20);
  onTestFinished(() => clearInterval(timer));
}

test("a worker that wakes late does not put its part over that of the worker that took over", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  const few = poisoned(instances(3), { 1: "exit" });
  const { env } = usePoison();
  const late = await worker([], { ...env, NODE_OPTIONS: `${env.NODE_OPTIONS} ${FREEZING}` });
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(few)), { to: out });
  await late.says(/Freezing/);
  await worker();
  await expectSolved(client, id, few);
  wake(late);
  await late.says(/Dropped a chunk/);
  expect(wholeParts(out).joined()).toBe(jsonLines(solved(few)));
});

test("a worker that wakes late writes nothing into a batch that was deleted", async () => {
  const { out, redis, client, worker, put, own } = await useStoredQueue();
  const late = await worker([], { NODE_OPTIONS: FREEZING });
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(batch)), { to: out });
  await late.says(/Freezing/);
  await client.delete(id);
  wake(late);
  await late.says(/Dropped a chunk/);
  expect(filesBelow(out)).toEqual([]);
  await eventually(own).toEqual([]);
  await expectNothingLeft(redis);
});

test("an instance that crashes or hangs fails alone, and a retry replaces its part and the manifest", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  const some = poisoned(batch.slice(0, 1200), { 3: "exit", 1100: "hang" });
  const poison = usePoison();
  await worker(["--time-limit-seconds", "2"], poison.env);
  const input = put("in.jsonl", jsonLines(some));
  const { id } = await client.submitInPlace(input, { to: out });
  await client.wait(id);
  expect(parseLines(wholeParts(out).joined()).filter(({ status }) => status === "failed")).toMatchObject([
    { index: 3, error: { code: "solver_crashed", file: input, line: 4 } },
    { index: 1100, error: { code: "time_limit", line: 1101 } },
  ]);
  poison.cure();
  await client.retry(id);
  await expectSolved(client, id, some);
  expect(wholeParts(out).manifest.status).toEqual(await client.status(id));
  expectSameLines(wholeParts(out).joined(), jsonLines(solved(some)));
});

test.each([
  ["claims its second survey", /"first":"source-1","jobId"/],
  ["reports a survey", /"first":"source-1".*"chunks":/],
  ["reports the second chunk of a packed file", /"from":[1-9]\d*,"chunks":\[\{[^\]]*"object"/],
  ["commits a part", /"solveMs":/],
  ["commits the manifest", /"finishedAt":\d/],
])("a worker that dies as it %s leaves no part missing or doubled", async (_, step) => {
  const { out, redis, env, client, worker, put, own } = await useStoredQueue();
  const input = [put("in.jsonl", jsonLines(batch)), put("in.jsonl.gz", gzipSync(jsonLines(batch)))];
  const { id } = await client.submitInPlace(input, { to: out });
  const proxy = await useProxy(redis);
  proxy.judge = (text) => (step.test(text) ? (doomed.signal("SIGKILL"), "drop") : "pass");
  const doomed = start(["worker", "--threads", "1", "--lock-seconds", "1", "--redis", proxy.url], env);
  await doomed.ended;
  await worker();
  await expectSolved(client, id, [...batch, ...batch]);
  expectSameLines(wholeParts(out).joined(), jsonLines(solved([...batch, ...batch])));
  await client.delete(id);
  expect(own()).toEqual([]);
  await expectNothingLeft(redis);
});

test("a file that vanishes before it is counted stops the batch after what precedes it, until it is back", async () => {
  const { out, client, run, worker, put } = await useStoredQueue();
  const input = [put("a.jsonl", jsonLines(batch)), put("b.jsonl", jsonLines(batch))];
  const { id } = await client.submitInPlace(input, { to: out });
  renameSync(input[1], `${input[1]}.away`);
  await worker();
  const cause = { code: "input_changed", message: expect.stringContaining(input[1]) };
  expect(await client.wait(id)).toMatchObject({ state: "cancelled", total: batch.length, error: cause });
  expect(existsSync(join(out, "_manifest.json"))).toBe(false);
  const { status, stdout, stderr } = await run("results", id);
  expect([status, stderr]).toEqual([2, cause.message]);
  expectSameLines(stdout, answer);
  await expect(collect(client.results(id))).rejects.toMatchObject(cause);

  renameSync(`${input[1]}.away`, input[1]);
  await client.retry(id);
  await expectSolved(client, id, [...batch, ...batch]);
  expect(wholeParts(out).manifest.status.error).toBeUndefined();
});

test("a file that changes after it was counted fails its remaining instances by name", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  const input = put("in.jsonl", jsonLines(batch));
  const frozen = await worker([], { NODE_OPTIONS: FREEZING });
  const { id } = await client.submitInPlace(input, { to: out });
  await frozen.says(/Freezing/);
  appendFileSync(input, "{}\n");
  wake(frozen);
  const { state, total, counts } = await client.wait(id);
  const results = parseLines(wholeParts(out).joined());
  const kept = total - counts.failed;
  expect([state, total, kept > 0, counts.failed > 0]).toEqual(["done", batch.length, true, true]);
  expect(results.slice(0, kept)).toEqual(solved(batch).slice(0, kept));
  expect(results.at(-1).error).toEqual({ code: "input_lost", message: expect.stringMatching(/in\.jsonl.*changed/) });
});

test("damaged input gives the results that solve gives before it, and solve's error", async () => {
  const { run, worker, put } = await useStoredQueue();
  const input = put("in.jsonl.gz", gzipSync(jsonLines(batch)).subarray(0, -2000));
  await worker();
  const [local, queued] = await Promise.all([slackq(["solve", input]), run("submit", input, "--in-place", "--wait")]);
  expect([queued.status, queued.stderr]).toEqual([2, expect.stringContaining("gzip data is cut short")]);
  expect(local.stdout).not.toBe("");
  expectSameLines(queued.stdout, local.stdout);
});

test("a worker with another storage says so and writes nothing, and the batch waits for a right one", async () => {
  const { out, root, redis, client, run, worker, put } = await useStoredQueue();
  const other = useFolder();
  const wrong = await useWorker(redis, ["--storage", other]);
  const input = put("in.jsonl", jsonLines(batch));
  const { id } = await client.submitInPlace(input, { to: out });
  const cause = `kept in ${root}, but this process has --storage ${other}`;
  await wrong.says(new RegExp(cause));
  await eventually(async () => (await client.status(id)).trouble?.message).toContain(cause);

  const impatient = await run("submit", input, "--in-place", "--wait", "--outage-seconds", "1");
  expect([impatient.status, impatient.stderr]).toEqual([2, expect.stringContaining(cause)]);
  await worker();
  await expectSolved(client, id, batch);
  expect((await client.status(id)).trouble).toBeUndefined();
  expect(filesBelow(other)).toEqual([]);
  const reader = await slackq(["results", id, "--redis", redis.url]);
  expect([reader.status, reader.stderr]).toEqual([2, expect.stringContaining("has no --storage")]);
});

test("a worker keeps to its own locations, whatever the batch asks and wherever a link points", async () => {
  const { out, root, client, run, worker, put } = await useStoredQueue();
  const outside = useFolder();
  const input = put("in.jsonl", jsonLines(batch));
  const { id } = await client.submitInPlace(input, { to: out });
  symlinkSync(outside, out);
  await worker();
  await eventually(async () => (await client.status(id)).trouble?.code).toBe("location_not_allowed");

  renameSync(put("secret.jsonl", jsonLines(batch)), join(outside, "secret.jsonl"));
  const flags = ["--in-place", "--wait", "--allow-location", outside, "--outage-seconds", "0"];
  const asked = await run("submit", join(outside, "secret.jsonl"), ...flags);
  expect(asked).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(outside) });
  expect(filesBelow(outside)).toEqual([join(outside, "secret.jsonl")]);
  await expect(client.submit(batch, { to: join(root, ".slackq-batches/x") })).rejects.toThrow(/slackq's own/);
});

test("a share that is not mounted, or is full, makes the batch wait and loses nothing", async ({ skip }) => {
  const { out, root, client, worker, put } = await useStoredQueue();
  const mount = (...args: string[]) => execFileSync("mount", [...args, root], { stdio: "ignore" });
  try {
    mount("-t", "tmpfs", "-o", "size=2m", "tmpfs");
  } catch {
    skip("this user may not mount a tmpfs");
  }
  onTestFinished(() => void execFileSync("umount", ["--lazy", root]));
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(batch)), { to: out });
  const trouble = async () => (await client.status(id)).trouble?.message;
  mount("-t", "tmpfs", "empty");
  await worker();
  await eventually(trouble).toContain("same shared folder");
  execFileSync("umount", ["--lazy", root]);
  await eventually(trouble).toMatch(/full|no room|space/);
  mount("-o", "remount,size=64m");
  await expectSolved(client, id, batch);
  expectSameLines(wholeParts(out).joined(), answer);
});

test("what a crash leaves in storage is swept up, but not another queue's files", async () => {
  const { root, redis, client, worker, own } = await useStoredQueue();
  const neighbour = await useRedis();
  await slackq(["submit", "examples", "--redis", neighbour.url, "--storage", root]);
  const others = own();
  await client.submit(batch, { id: "kept" });
  const marker = own().find((path) => path.endsWith("batch.json") && readFileSync(path, "utf8").includes("kept"))!;
  const kept = own();
  const stray = join(dirname(dirname(marker)), "0".repeat(18), "input-0");
  mkdirSync(stray, { recursive: true });
  await client.submit(batch, { id: "deleted" });
  const blind = await slackq(["delete", "deleted", "--redis", redis.url]);
  expect([blind.status, blind.stderr]).toEqual([0, expect.stringContaining("left for the workers")]);
  await client.cancel("kept");
  await worker();
  await eventually(() => own().sort()).toEqual(kept.sort());
  await eventually(() => existsSync(stray)).toBe(false);
  expect(others).not.toEqual([]);
});

test("a batch cannot be retried into a destination that a later batch has taken", async () => {
  const { out, client, worker } = await useStoredQueue();
  await client.cancel((await client.submit(batch, { id: "first", to: out })).id);
  rmSync(out, { recursive: true, force: true });
  await client.submit(batch, { id: "second", to: out });
  await expect(client.retry("first")).rejects.toThrow(/later batch has taken/);
  await client.delete("first");
  await worker();
  await client.wait("second");
  expectSameLines(wholeParts(out).joined(), answer);
});

test("a cancel leaves no half-written part, and no manifest", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  const stuck = await worker([], usePoison().env);
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(poisoned(instances(3), { 1: "hang" }))), {
    to: out,
  });
  await stuck.says(/poison-hang/);
  expect(filesBelow(out)).toHaveLength(1);
  await client.cancel(id);
  await eventually(() => filesBelow(out)).toEqual([]);
  expect((await collect(client.results(id)))[1]).toEqual({ index: 1, id: "poison-hang-1", status: "cancelled" });
});

test("parts of chunks that Redis has lost are emptied, so that no result is doubled", async () => {
  const { out, client, worker, put } = await useStoredQueue();
  const { id } = await client.submit(batch.slice(0, 10), { to: out });
  put("out/part-00001.jsonl", jsonLines(solved(batch).slice(5, 10)));
  await worker();
  await client.wait(id);
  expect(wholeParts(out).manifest.parts).toMatchObject([{ count: 10 }, { count: 0, size: 0 }]);
  expect(wholeParts(out).joined()).toBe(jsonLines(solved(batch.slice(0, 10))));
});

test("a producer and a reader wait for a share that goes away under them", async () => {
  const { root, env, worker, client } = await useStoredQueue();
  const [own, away] = [join(root, ".slackq-batches"), join(root, "away")];
  const solver = await worker();
  const submit = start(["submit", "-", "--id", "b"], env);
  const send = async (from: number, to: number) => {
    submit.child.stdin.write(jsonLines(batch.slice(from, to)));
    await eventually(async () => sumCounts((await client.status("b")).counts)).toBeGreaterThan(from + 400);
  };
  await send(0, 500);
  const reader = start(["results", "b", "--follow"], env);
  await reader.says(/"index":400,/, "stdout");
  reader.signal("SIGSTOP");
  await send(500, 1000);

  await solver.stop("SIGTERM");
  renameSync(own, away);
  reader.signal("SIGCONT");
  submit.child.stdin.end(jsonLines(batch.slice(1000)));
  await Promise.all([reader, submit].map((command) => command.says(/any more.*Waiting for it/)));
  // What the producer writes meanwhile lands beneath the mount, where nobody will see it.
  submit.signal("SIGSTOP");
  await eventually(() => (rmSync(own, { recursive: true, force: true }), renameSync(away, own), true)).toBe(true);
  submit.signal("SIGCONT");
  await worker();
  expect([(await submit.ended).status, (await reader.ended).status]).toEqual([0, 0]);
  expectSameLines(reader.stdout, answer);
});

test("cancelled results never lose their ids to a share that has gone away", async () => {
  const { root, client } = await useStoredQueue();
  await client.submit(batch, { id: "b" });
  await client.cancel("b");
  const ids: unknown[] = [];
  async function read() {
    for await (const { id } of client.results("b", { follow: false })) {
      if (ids.push(id) === 1) renameSync(join(root, ".slackq-batches"), join(root, "away"));
    }
  }
  await expect(read()).rejects.toMatchObject({ code: "storage_unreachable" });
  expect(ids).toEqual(batch.slice(0, ids.length).map(({ id }) => id));
});
