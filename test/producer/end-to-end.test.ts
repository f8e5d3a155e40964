import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cleanEnvironment, metric, SLACKQ } from "../support/command.js";
import {
  eventually,
  expectSolved,
  slackq,
  start,
  useClient,
  useFile,
  usePoison,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { countsOf, instances, jsonLines, parseLines, poisoned, solved } from "../support/instances.js";
import { privateRedisFlags } from "../support/redis.js";

const cases = ["paper", "optima", "hard"].flatMap((name) =>
  parseLines(readFileSync(`test/fixtures/cases/${name}.jsonl`, "utf8")),
);

test("two worker processes share a batch, and every case comes back with its known answer", async () => {
  const redis = await useRedis();
  const poison = usePoison();
  const workers = await Promise.all([useWorker(redis, [], poison.env), useWorker(redis, [], poison.env)]);
  // Two chunks are held up at once, which takes both workers.
  const batch = [...poisoned(instances(3000), { 0: "hang", 600: "hang" }), ...cases.map(({ instance }) => instance)];
  const submitted = await slackq(["submit", useFile(batch), "--redis", redis.url]);
  await Promise.all(workers.map((worker) => worker.says(/has struck/)));
  poison.cure();

  const { status, stdout } = await slackq(["results", submitted.stdout.trim(), "--follow"], "", {
    REDIS_URL: redis.url,
  });
  expect(status).toBe(0);
  expect(stdout).toBe(jsonLines(solved(batch)));
  for (const [at, result] of parseLines(stdout).slice(3000).entries()) {
    const known = cases[at].expect;
    expect([result.status, result.order]).toEqual([known.status, known.order]);
    const figure = known.status === "solved" ? "cost" : "minBound";
    expect(Math.abs(result[figure] - known[figure])).toBeLessThanOrEqual(1e-7 * known[figure]);
  }
  const committed = () => Promise.all(workers.map(({ url }) => metric(url, "slackq_instances_total")));
  await eventually(async () => (await committed()).reduce((sum, count) => sum + count)).toBe(batch.length);
  expect(Math.min(...(await committed()))).toBeGreaterThan(0);
});

test.each(["jsonl", "csv", "csv --jobs", "table"])("solve, run and submit print the same %s", async (format) => {
  const redis = await useRedis();
  await useWorker(redis);
  const [good] = instances(1);
  const file = useFile(
    `${jsonLines([good, { ...good, kappa: -1, meta: { row: "=1+1" } }])}{"id": "cut", "kap\n${jsonLines([good])}`,
  );
  const args = ["examples", file, "--vary", "bound=400,2000", "--format", ...format.split(" ")];

  const local = await slackq(["solve", ...args]);
  expect(local.status).toBe(1);
  expect(local.stdout).toContain("kappa");
  expect(await slackq(["submit", "--wait", "--redis", redis.url, ...args])).toMatchObject({
    status: 1,
    stdout: local.stdout,
  });
  expect(await slackq(["run", ...(await privateRedisFlags(useRedis)), ...args])).toMatchObject({
    status: 1,
    stdout: local.stdout,
  });
});

test("run on a named Redis leaves nothing there", async () => {
  const redis = await useRedis();
  const batch = instances(1200);
  expect(await slackq(["run", "-", "--redis", redis.url], jsonLines(batch))).toEqual({
    status: 0,
    stdout: jsonLines(solved(batch)),
    stderr: "",
  });
  expect(await redis.admin.keys("*")).toEqual([]);
});

test("results come in input order while the input is still being written", async () => {
  const redis = await useRedis();
  await useWorker(redis);
  const batch = instances(5);
  const submit = start(["submit", "-", "--wait", "--id", "trickle", "--redis", redis.url]);
  submit.child.stdin.write(jsonLines(batch.slice(0, 3)));
  await submit.says(/"index":1,/, "stdout");
  expect(await useClient(redis).status("trickle")).toMatchObject({ state: "receiving" });

  submit.child.stdin.end(jsonLines(batch.slice(3)));
  expect(await submit.ended).toEqual({ status: 0, stdout: jsonLines(solved(batch)), stderr: "" });
});

test("without --follow, results stops before the first that is missing and says so", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis, ["--threads", "2"], usePoison().env);
  const batch = poisoned(instances(1500), { 700: "hang" });
  await client.submit(batch, { id: "gap" });
  await eventually(async () => (await client.status("gap")).counts).toEqual(
    countsOf(solved(batch.toSpliced(500, 500))),
  );

  const { stdout, stderr } = await slackq(["results", "gap", "--redis", redis.url]);
  expect(stdout).toBe(jsonLines(solved(batch.slice(0, 500))));
  expect(stderr).toContain("the first 500 of 1,500 results");
});

test("an instance of many parts, and one of many jobs, come back whole", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  const [small] = instances(1);
  const workload = Array.from({ length: 30_000 }, (_, job) => 1 + (job % 97));
  const long = {
    ...small,
    deteriorationRate: 0,
    bound: 1e30,
    agents: { ...small.agents, A: { ...small.agents.A, workload } },
  };
  const batch = [small, ...instances(1, 650), long, small];
  await expectSolved(client, (await client.submit(batch)).id, batch);
});

test("results | head ends quietly", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  await client.wait((await client.submit(instances(3000), { id: "long" })).id);
  const pipeline = `set -o pipefail; "${process.execPath}" "${SLACKQ}" results long --redis ${redis.url} | head -n 1`;
  const { stdout, stderr } = await promisify(execFile)("bash", ["-c", pipeline], { env: cleanEnvironment() });
  expect([stdout, stderr]).toEqual([jsonLines(solved(instances(1))), ""]);
});
