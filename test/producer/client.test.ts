import { execFile } from "node:child_process";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { connect, SlackqError } from "../../src/index.js";
import { expectNothingLeft, expectSolved, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { collect, countsOf, instances, solved } from "../support/instances.js";

test("submits from an array, a generator, an async generator, and nothing", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  const batch = instances(1100);
  async function* oneByOne() {
    yield* batch;
  }
  for (const input of [batch, batch.values(), oneByOne()])
    await expectSolved(client, (await client.submit(input)).id, batch);
  await expectSolved(client, (await client.submit([])).id, []);
});

test("a batch goes from queued to done, and can be read from any offset", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const batch = instances(1100);
  const { id, state, expiresAt } = await client.submit(batch);
  expect([state, expiresAt]).toEqual(["queued", undefined]);
  expect(await collect(client.results(id, { follow: false }))).toEqual([]);

  const states: string[] = [];
  const waiting = client.wait(id, { onProgress: (status) => states.push(status.state) });
  await useWorker(redis);
  const done = await waiting;
  expect([states[0], states.at(-1)]).toEqual(["queued", "done"]);
  expect(Date.parse(done.expiresAt!) - Date.parse(done.finishedAt!)).toBe(7 * 86_400_000);
  for (const offset of [499, 500, 1099, 1100, 5000]) {
    expect(await collect(client.results(id, { offset }))).toEqual(solved(batch).slice(offset));
  }
});

test("what solve refuses is the same invalid result in the queue, though JSON would hide it", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  const [good] = instances(1);
  const circular: Record<string, unknown> = { ...good, id: "loop" };
  circular.meta = circular;
  const faults = [
    { bound: NaN },
    { minLastShare: NaN },
    { id: Infinity },
    { meta: [NaN] },
    { kappa: "2" },
    { bound: 1n },
  ];
  const batch = [circular, undefined, ...faults.map((fault) => ({ ...good, ...fault })), good];
  expect(countsOf(solved(batch)).invalid).toBe(8);
  await expectSolved(client, (await client.submit(batch as never)).id, batch);
});

test("a caller that is busy for longer than Redis may be silent gets its answer", async () => {
  const client = useClient(await useRedis(), { redisTimeoutSeconds: 1 });
  const busyDuring = async <T>(call: Promise<T>) => {
    await setImmediate();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    return call;
  };
  const { id } = await busyDuring(client.submit(instances(1)));
  expect((await busyDuring(client.status(id))).state).toBe("queued");
});

test("any text is an id of its own", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  await useWorker(redis);
  const ids = [
    "1",
    "01",
    "a:b",
    "meta",
    "wait",
    "{other}",
    "*",
    "a b/../c?",
    "__proto__",
    "ü😀",
    "SLACKQ x y",
    "x".repeat(200),
  ];
  for (const [seed, id] of ids.entries()) await client.submit(instances(2, 3, seed), { id });
  for (const [seed, id] of ids.entries()) await expectSolved(client, id, instances(2, 3, seed));
  for (const id of ids) await client.delete(id);
  await expectNothingLeft(redis);
});

test("queues with other prefixes are apart", async () => {
  const redis = await useRedis();
  await useClient(redis, { prefix: "one" }).submit(instances(1), { id: "same" });
  await expect(useClient(redis, { prefix: "two" }).status("same")).rejects.toMatchObject({ code: "unknown_batch" });
});

test("wrong arguments are refused with what is accepted", async () => {
  const client = useClient(await useRedis());
  const [instance] = instances(1);
  await expect(client.submit(instance as never)).rejects.toThrow("[instance]");
  await expect(client.submit([instance], { priority: 0.5 })).rejects.toThrow("from 1 (runs first) to 1000");
  for (const id of ["", "..", "a\nb", "x".repeat(201)])
    await expect(client.submit([instance], { id })).rejects.toThrow("1 to 200");
  await expect(collect(client.results("x", { offset: -1 }))).rejects.toThrow("whole number from 0");
  await expect(client.wait("nobody")).rejects.toBeInstanceOf(SlackqError);
  expect(() => connect({ url: "redis://elsewhere" } as never)).toThrow("redisUrl");
  expect(() => connect({ retentionSeconds: -1 })).toThrow("retentionSeconds");
});

test("a wait ends on its signal, and when the client closes", async () => {
  const client = useClient(await useRedis());
  const { id } = await client.submit(instances(1));
  const enough = new AbortController();
  await expect(
    client.wait(id, { signal: enough.signal, onProgress: () => enough.abort(new Error("enough")) }),
  ).rejects.toThrow("enough");
  await expect(client.wait(id, { onProgress: () => void client.close() })).rejects.toMatchObject({
    code: "client_closed",
  });
  await expect(client.status(id)).rejects.toMatchObject({ code: "client_closed" });
});

test("a script exits by itself: importing starts nothing, and close ends everything", async () => {
  const redis = await useRedis();
  await useWorker(redis);
  const script = `
    import { connect } from "./dist/index.js";
    connect({ redisUrl: "${redis.url}" });
    const client = connect({ redisUrl: "${redis.url}" });
    const { id } = await client.submit(${JSON.stringify(instances(1))});
    console.log((await client.wait(id)).state);
    await client.close();`;
  expect(await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script])).toEqual({
    stdout: "done\n",
    stderr: "",
  });
});
