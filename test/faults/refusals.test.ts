import { expect, test } from "vitest";
import {
  eventually,
  expectSolved,
  slackq,
  useApi,
  useClient,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { instances } from "../support/instances.js";
import type { TestRedis } from "../support/redis.js";

const readiness = async ({ url }: { url: string }) => (await fetch(`${url}/readyz`)).text();

test.each([1, 2])(
  "a worker that Redis admits with %i of its connections is not ready, and says why",
  async (admitted) => {
    const redis = await useRedis("--maxclients", `${1 + admitted}`);
    await redis.admin.ping();
    const worker = await useWorker(redis, ["--redis-timeout-seconds", "2"]);
    await worker.says(/limit of clients/);
    for (let ask = 0; ask < 20; ask++) expect(await readiness(worker)).toMatch(/not ready.*limit of clients/);
    expect(await redis.admin.exists("{slackq}:workers")).toBe(0);

    await redis.admin.config("SET", "maxclients", 100);
    await eventually(() => readiness(worker)).toBe('{"status":"ready"}');
    const client = useClient(redis);
    await expectSolved(client, (await client.submit(instances(10))).id, instances(10));
  },
);

test("run, which cannot wait, exits 3 if its worker is not admitted", async () => {
  const redis = await useRedis("--maxclients", "3");
  await redis.admin.ping();
  const ended = await slackq(["run", "examples", "--redis", redis.url]);
  expect(ended).toMatchObject({ status: 3, stderr: expect.stringContaining("limit of clients") });
});

const nothing = async () => {};

// prettier-ignore
test.each<[string, string[], (redis: TestRedis) => Promise<unknown>, RegExp]>([
  ["its limit of clients", ["--maxclients", "1"], nothing, /limit of clients/],
  ["that limit, with a password", ["--maxclients", "1", "--requirepass", "secret"], nothing, /limit of clients/],
  ["a removed command", ["--rename-command", "EVALSHA", ""], nothing, /refuses: ERR unknown command 'evalsha'/],
  ["a command removed from scripts", ["--rename-command", "HGET", ""], nothing, /refuses: .*Unknown Redis command/],
  ["another program's key", [], ({ admin }) => admin.set("{slackq}:state", "x"), /another program's data.*--prefix/],
  ["a denied command", [], ({ admin }) => admin.call("ACL", "SETUSER", "default", "-hget"), /denies this user/],
])("a refusal for %s is exit 3 and a 503 that name it", async (_, args, prepare, reason) => {
  const redis = await useRedis(...args);
  await redis.admin.ping();
  await prepare(redis);
  const url = `${args.includes("secret") ? redis.url.replace("//", "//:secret@") : redis.url}/${args.includes("secret") ? 3 : 0}`;
  const [submit, api] = await Promise.all([slackq(["submit", "examples", "--redis", url]), useApi({ url })]);
  expect(submit).toMatchObject({ status: 3, stderr: expect.stringMatching(reason) });
  expect(submit.stderr).toMatch(/^slackq: [^\n]{1,300}\n$/);
  for (const path of ["readyz", "v1/batches/b"]) {
    const response = await fetch(`${api.url}/${path}`);
    expect([response.status, await response.text()]).toEqual([503, expect.stringMatching(reason)]);
  }
});

test("an idle worker keeps its connections at the shortest time-out, also while a job is delayed", async () => {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  const waits: number[] = [];
  proxy.judge = (command) => (
    /bzpopmin/i.test(command) && waits.push(Number(command.trim().split("\n").at(-1))),
    "pass"
  );
  await useWorker(proxy, ["--redis-timeout-seconds", "1"]);
  await eventually(() => waits.length).toBeGreaterThan(3);
  // BullMQ keeps a delayed job's time, times 4096, as its score.
  await redis.admin.zadd("{slackq}:chunks:delayed", (Date.now() + 3_600_000) * 4096, "later");
  await eventually(() => waits.length).toBeGreaterThan(8);
  expect([Math.max(...waits), proxy.connections]).toEqual([0.5, 3]);
});
