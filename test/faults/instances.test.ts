import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectSolved,
  slackq,
  useClient,
  useFile,
  usePoison,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, countsOf, instances, jsonLines, parseLines, poisoned, solved } from "../support/instances.js";
import { useStoredQueue } from "../support/storage.js";

const failure = (index: number, id: unknown, code: string, cause: string) => ({
  index,
  id,
  status: "failed",
  error: expect.objectContaining({ code, message: expect.stringContaining(cause) }),
});

const CRASH_REPORTS = [/^A solver thread failed: .*code: 9/, /^A solver process failed.*exit status 9/].map((words) =>
  expect.stringMatching(words),
);

test.each([
  ["hang", "time_limit", "time limit of 3 s"],
  ["exit", "solver_crashed", "exit status 9"],
] as const)("an instance that makes its thread %s fails alone, in a worker and in solve", async (kind, code, cause) => {
  const redis = await useRedis();
  const client = useClient(redis);
  const poison = usePoison();
  const flags = ["--time-limit-seconds", "3"];
  const worker = await useWorker(redis, flags, poison.env);
  const batch = poisoned(instances(600), { 0: kind, 301: kind });
  const expected: { status: string }[] = solved(batch);
  for (const index of [0, 301]) expected[index] = failure(index, batch[index].id, code, cause);

  const { id } = await client.submit(batch);
  const local = await slackq(["solve", useFile(batch), ...flags], "", poison.env);
  expect([local.status, parseLines(local.stdout)]).toEqual([1, expected]);
  expect(await collect(client.results(id))).toEqual(expected);
  expect((await client.status(id)).counts).toEqual(countsOf(expected));

  // A thread that is ended for its time has no error of its own, and the result says all.
  const told = kind === "exit" ? CRASH_REPORTS : [];
  expect([...new Set(local.stderr.match(/A solver .*/g))]).toEqual(told);

  poison.cure();
  expect(await client.retry(id)).toMatchObject({ state: "running", counts: { failed: 0 } });
  await expectSolved(client, id, batch);
  expect(await metric(worker.url, "slackq_instances_total")).toBe(602);
  expect([...new Set((await worker.stop("SIGTERM")).stderr.match(/(?<="msg":")A solver [^"]*/g))]).toEqual(told);
});

test("in storage, an instance that hangs is given the time limit only once in each round", async () => {
  const { client, worker, put } = await useStoredQueue();
  const poison = usePoison();
  await worker(["--time-limit-seconds", "1"], poison.env);
  const batch = poisoned(instances(8), { 1: "hang", 6: "hang" });
  const { id } = await client.submitInPlace(put("in.jsonl", jsonLines(batch)));
  for (const round of [1, 2]) {
    if (round > 1) await client.retry(id);
    const failed = await collect(client.results(id, { status: "failed" }));
    expect(failed).toMatchObject([1, 6].map((index) => ({ index, error: { code: "time_limit" } })));
    expect(readFileSync(poison.logFile, "utf8").match(/poison-hang/g)).toHaveLength(2 * round);
  }
});

test("an instance that kills a whole worker kills only one, and then fails alone", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const { env } = usePoison();
  const batch = poisoned(instances(5), { 3: "kill" });
  const first = await useWorker(redis, [], env);
  const { id } = await client.submit(batch);
  await first.ended;

  await useWorker(redis, [], env);
  const expected = (solved(batch) as unknown[]).with(3, failure(3, batch[3].id, "solver_crashed", "SIGKILL"));
  expect(await collect(client.results(id))).toEqual(expected);
});

test("an instance that really exhausts the solver's memory fails alone", async () => {
  const [good] = instances(1);
  const glutton = { id: "glutton", kappa: Array.from({ length: 2_000_000 }, () => ({})) };
  const { stdout } = await slackq(["solve", useFile([good, glutton, good]), "--solver-memory-mb", "48"]);
  expect(parseLines(stdout)).toEqual(
    (solved([good, good, good]) as unknown[]).with(1, failure(1, "glutton", "solver_crashed", "48 MB")),
  );
});

/** An orphan that has died stays a zombie where nothing reaps it, as in many containers. */
function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("a solver process that hangs ends with its worker", async () => {
  const redis = await useRedis();
  const poison = usePoison();
  const worker = await useWorker(redis, [], poison.env);
  await useClient(redis).submit(poisoned(instances(2), { 0: "exit", 1: "hang" }));
  await eventually(() => readFileSync(poison.logFile, "utf8")).toContain("poison-hang");
  const pid = /poison-hang (\d+)/.exec(readFileSync(poison.logFile, "utf8"))![1];
  expect([Number(pid) === worker.child.pid, isRunning(Number(pid))]).toEqual([false, true]);
  await worker.stop();
  await eventually(() => isRunning(Number(pid))).toBe(false);
});
