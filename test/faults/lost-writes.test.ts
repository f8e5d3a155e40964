// Redis saves a snapshot just before a chosen write, and later comes back from it, as a replica that lagged would.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  eventually,
  expectSolved,
  slackq,
  start,
  useClient,
  useFile,
  useFolder,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, instances, jsonLines, solved } from "../support/instances.js";
import type { TestRedis } from "../support/redis.js";
import { expectSameLines } from "../support/storage.js";
import { wholeParts } from "../support/destination.js";

const batch = instances(1200);
const SEAL = /"total":1200\}/;

const comeBack = (redis: TestRedis) => redis.kill().then(() => redis.restart());

async function useSnapshotBefore(write: RegExp) {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  let isSaved = false;
  proxy.judge = (command) => {
    if (isSaved || !write.test(command)) return "pass";
    // Synchronous, so that the write waits for it.
    const save = `const redis = new (require("ioredis").Redis)("${redis.url}"); redis.save().then(() => process.exit())`;
    execFileSync(process.execPath, ["-e", save]);
    isSaved = true;
    return "pass";
  };
  return { redis, proxy };
}

function flagsFor(mode: string, file: string) {
  const root = useFolder();
  const shared = mode === "in Redis" ? [] : ["--storage", root, "--allow-location", file];
  const own = mode === "in place" ? ["--in-place"] : mode === "to a destination" ? ["--to", `${root}/out`] : [];
  return { shared, out: `${root}/out`, submit: ["submit", file, "--id", "b", "--wait", ...shared, ...own] };
}

test.each(["in Redis", "in storage", "to a destination"])("submit --wait seals a batch %s again", async (mode) => {
  const { redis, proxy } = await useSnapshotBefore(SEAL);
  const flags = flagsFor(mode, useFile(batch));
  const submit = start([...flags.submit, "--redis", proxy.url]);
  await submit.says(/No worker is running/);
  await eventually(() => redis.admin.hget("{slackq}:batch:b", "sealed")).toBe("1");
  await comeBack(redis);
  await submit.says(/has been sent again/);
  await useWorker(redis, flags.shared);
  const { status, stdout } = await submit.ended;
  expect(status).toBe(0);
  expectSameLines(mode === "to a destination" ? wholeParts(flags.out).joined() : stdout, jsonLines(solved(batch)));
});

test.each([
  ["its last chunks", "in Redis", /"first":500,/, /has lost a part of batch "b".*same id/],
  ["its last chunks", "to a destination", /"first":500,/, /has lost a part of batch "b".*same id/],
  ["its sources", "in place", /"isLast":true/, /has lost a part of batch "b".*same id/],
  ["all of a batch", "in storage", /"retentionMs":/, /has come back without batch "b".*same id/],
])("if Redis loses %s %s, submit --wait exits 3, and its advice works", async (_, mode, write, advice) => {
  const { redis, proxy } = await useSnapshotBefore(write);
  const flags = flagsFor(mode, useFile(batch));
  const submit = start([...flags.submit, "--redis", proxy.url]);
  await submit.says(/No worker is running/);
  await eventually(async () => (await redis.admin.hmget("{slackq}:batch:b", "sealed", "planned")).includes("1")).toBe(
    true,
  );
  await comeBack(redis);
  expect(await submit.ended).toMatchObject({ status: 3, stderr: expect.stringMatching(advice) });

  await useWorker(redis, flags.shared);
  const { status, stdout } = await slackq([...flags.submit, "--redis", redis.url]);
  expect(status).toBe(0);
  expectSameLines(mode === "to a destination" ? wholeParts(flags.out).joined() : stdout, jsonLines(solved(batch)));
});

test.each([[[]], [["--in-place"]]])(
  "if Redis loses a batch that has written parts, the flags that submit %j prints finish it",
  async (mode) => {
    const { redis, proxy } = await useSnapshotBefore(/"retentionMs":/);
    const { shared, out, submit } = flagsFor("to a destination", useFile(batch));
    const command = [...submit.filter((word) => word !== "--id" && word !== "b"), ...mode];
    const first = start([...command, "--redis", proxy.url]);
    await first.says(/No worker is running/);
    // As a worker would have left it, with other boundaries than the next run's.
    mkdirSync(out);
    for (const name of ["part-00000.jsonl", "part-00099.jsonl"])
      writeFileSync(`${out}/${name}`, jsonLines(solved(batch.slice(0, 2))));
    await comeBack(redis);
    const { status, stderr } = await first.ended;
    expect(status).toBe(3);

    const flags = /come back without batch.*run this command again with: (.*)/.exec(stderr)![1].split(" ");
    await useWorker(redis, shared);
    expect(await slackq([...command, "--redis", redis.url, ...flags])).toMatchObject({ status: 0 });
    expectSameLines(wholeParts(out).joined(), jsonLines(solved(batch)));
  },
);

test("a client's wait seals again what was lost before the wait began", async () => {
  const { redis, proxy } = await useSnapshotBefore(SEAL);
  const client = useClient(proxy);
  const { id } = await client.submit(batch);
  await comeBack(redis);
  await useWorker(redis);
  await expectSolved(client, id, batch);
});

/** Leaves batch "b" with a chunk of 100 instances that Redis has saved, and one of 20 that it has not. */
async function sendWithUnsavedChunk(redis: TestRedis) {
  const submit = start(["submit", "-", "--id", "b", "--redis", redis.url]);
  for (const [from, to] of [
    [0, 100],
    [100, 120],
  ]) {
    await redis.admin.save();
    submit.child.stdin.write(jsonLines(batch.slice(from, to)));
    await eventually(() => redis.admin.hget("{slackq}:batch:b", "total")).toBe(`${to}`);
  }
  await submit.stop();
}

test("a late worker's results are refused if their chunk was lost and has come again as a longer one", async () => {
  const redis = await useRedis();
  await sendWithUnsavedChunk(redis);
  const proxy = await useProxy(redis);
  let [isHeld, commits] = [true, 0];
  proxy.judge = (command) => (/"first":100,.*"solveMs"/.test(command) && ++commits && isHeld ? "drop" : "pass");
  const late = await useWorker(proxy, ["--lock-seconds", "60"]);
  await eventually(() => commits).toBeGreaterThan(0);
  late.signal("SIGSTOP");
  await comeBack(redis);
  const client = useClient(redis);
  await client.submit(batch, { id: "b" });
  isHeld = false;
  late.signal("SIGCONT");
  await expectSolved(client, "b", batch);
  expect(late.stderr).toContain("Discarded a chunk's results");
});

test("a reader gives no result twice if the input that it has read comes again in longer chunks", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await sendWithUnsavedChunk(redis);
  await useWorker(redis);
  const results = client.results("b")[Symbol.asyncIterator]();
  const read = [];
  while (read.length < 120) read.push((await results.next()).value);
  await comeBack(redis);
  await useClient(redis).submit(batch, { id: "b" });
  read.push(...(await collect({ [Symbol.asyncIterator]: () => results })));
  expectSameLines(jsonLines(read), jsonLines(solved(batch)));
});
