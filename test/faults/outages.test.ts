import { expect, test } from "vitest";
import { withMetricsUrl } from "../support/command.js";
import {
  eventually,
  expectSolved,
  slackq,
  start,
  useClient,
  usePoison,
  useProxy,
  useRedis,
  useWorker,
  WORKER_FLAGS,
} from "../support/fixtures.js";
import { instances, jsonLines, poisoned, solved } from "../support/instances.js";

const PASSWORD = "open-sesame";
const withPassword = (url: string, password: string) => url.replace("//", `//:${password}@`);

test.each(["restarted", "cut off", "silent"])(
  "a producer, a worker and a reader go on after Redis was %s",
  async (fault) => {
    const redis = await useRedis("--appendonly", "yes", "--appendfsync", "always");
    const proxy = await useProxy(redis);
    const poison = usePoison();
    const flags = ["--redis-timeout-seconds", "2"];
    const worker = await useWorker(proxy, flags, poison.env);
    const batch = poisoned(instances(4000), { 700: "hang" });
    const submit = start(["submit", "-", "--wait", "--redis", proxy.url, ...flags]);
    submit.child.stdin.write(jsonLines(batch.slice(0, 2000)));
    await Promise.all([worker.says(/has struck/), submit.says(/"index":0,/, "stdout")]);

    if (fault === "restarted") await redis.kill();
    else if (fault === "cut off") proxy.cut();
    else proxy.silence();
    poison.cure();
    submit.child.stdin.end(jsonLines(batch.slice(2000)));
    if (fault === "restarted") {
      await submit.says(/Waiting for it to come back/);
      await redis.restart();
    }
    const { status, stdout } = await submit.ended;
    expect([status, stdout === jsonLines(solved(batch))]).toEqual([0, true]);
  },
);

test.each(["restarted", "silent"])("an idle worker takes work after Redis was %s", async (fault) => {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  await useWorker(proxy, ["--redis-timeout-seconds", "2"]);
  if (fault === "silent") proxy.silence();
  else await redis.kill().then(() => redis.restart());
  const client = useClient(redis);
  await expectSolved(client, (await client.submit(instances(10))).id, instances(10));
});

test("while Redis is down at the start, commands exit 3, and a worker waits and is not ready", async () => {
  const redis = await useRedis("--requirepass", PASSWORD);
  const url = withPassword(redis.url, PASSWORD);
  await redis.kill();
  const worker = await withMetricsUrl(start(["worker", "--redis", url, ...WORKER_FLAGS]));
  const commands = [
    ["status"],
    ["submit", "examples"],
    ["run", "examples"],
    ["results", "b", "--follow"],
    ["cancel", "b"],
    ["retry", "b"],
    ["delete", "b"],
  ];
  for (const { status, stderr } of await Promise.all(commands.map((args) => slackq([...args, "--redis", url])))) {
    expect([status, stderr]).toEqual([
      3,
      expect.stringMatching(/^slackq: Cannot reach Redis .* ECONNREFUSED[^\n]*\n$/),
    ]);
    expect(stderr).not.toContain(PASSWORD);
  }
  const probes = () =>
    Promise.all(["healthz", "readyz"].map(async (path) => (await fetch(`${worker.url}/${path}`)).status));
  expect(await probes()).toEqual([200, 503]);

  await redis.restart();
  await eventually(probes).toEqual([200, 200]);
  const client = useClient({ url });
  await expectSolved(client, (await client.submit(instances(10))).id, instances(10));
  expect(worker.stderr).not.toContain(PASSWORD);
});

test("a refused password is named and never shown; a worker waits for it to be mended", async () => {
  const redis = await useRedis("--requirepass", "another");
  const url = withPassword(redis.url, PASSWORD);
  const worker = start(["worker", "--redis", url, ...WORKER_FLAGS]);
  const wrong = await slackq(["status", "--redis", url]);
  expect(wrong).toMatchObject({ status: 3, stderr: expect.stringContaining("refused the user or password") });
  expect(await slackq(["status", "--redis", redis.url])).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("needs a password"),
  });
  const error = await useClient({ url })
    .status("b")
    .catch((error) => error);
  expect(error.code).toBe("redis_auth");

  await worker.says(/refused the user or password/);
  await redis.admin.config("SET", "requirepass", PASSWORD);
  await worker.says(/Worker started/);
  expect(wrong.stderr + worker.stderr + JSON.stringify(error, Object.getOwnPropertyNames(error))).not.toContain(
    PASSWORD,
  );
});

test("a server that accepts and never answers makes a command exit 3", async () => {
  const proxy = await useProxy(await useRedis());
  proxy.swallowsNew = true;
  const ended = await slackq(["status", "--redis", proxy.url, "--redis-timeout-seconds", "1"]);
  expect(ended).toMatchObject({ status: 3, stderr: expect.stringMatching(/Cannot reach Redis.*(no answer|timeout)/) });
});

test("a submission gives up on a long outage, and says how to finish it", async () => {
  const redis = await useRedis();
  const submit = start(["submit", "-", "--id", "late", "--redis", redis.url, "--outage-seconds", "0.5"]);
  submit.child.stdin.write(jsonLines(instances(10)));
  const client = useClient(redis);
  await eventually(async () => (await client.status("late")).total).toBeGreaterThan(0);
  await redis.kill();
  submit.child.stdin.end();
  expect(await submit.ended).toMatchObject({
    status: 3,
    stdout: "",
    stderr: expect.stringContaining("again with --id late"),
  });
});

test.each([
  ["the documented rights", ["&{slackq}:*"]],
  ["no right to publish", []],
])("an ACL user with %s runs a batch in database 5", async (_, channels) => {
  const redis = await useRedis();
  await redis.admin.call(
    "ACL",
    "SETUSER",
    "ann",
    "on",
    ">p@ss/word",
    "~{slackq}:*",
    "resetchannels",
    ...channels,
    "+@all",
    "-@dangerous",
    "+info",
  );
  const named = { url: `redis://ann:${encodeURIComponent("p@ss/word")}@127.0.0.1:${redis.port}/5` };
  await useWorker(named);
  const client = useClient(named);
  await expectSolved(client, (await client.submit(instances(1200))).id, instances(1200));
  expect((await redis.admin.info("keyspace")).match(/^db\d+/gm)).toEqual(["db5"]);
  await expect(useClient(named, { prefix: "other" }).status("b")).rejects.toThrow("Grant ~{other}:*");
});

test("a database that does not exist is refused, and database 0 is not used in its place", async () => {
  const redis = await useRedis();
  for (const args of [["submit", "examples"], ["worker"]]) {
    expect(await slackq([...args, "--redis", `${redis.url}/99`])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no such database"),
    });
  }
  expect(await redis.admin.dbsize()).toBe(0);
});
