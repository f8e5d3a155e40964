import { expect, test } from "vitest";
import {
  eventually,
  expectNothingLeft,
  expectSolved,
  slackq,
  start,
  useClient,
  useFile,
  useProxy,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { collect, countsOf, instances, jsonLines, solved } from "../support/instances.js";

const batch = instances(1700);

/** A producer that is killed with 700 instances sent. */
async function halfSent(...flags: string[]) {
  const redis = await useRedis();
  const client = useClient(redis);
  const producer = start(["submit", "-", "--id", "half", "--redis", redis.url, ...flags]);
  producer.child.stdin.write(jsonLines(batch.slice(0, 700)));
  await eventually(async () => (await client.status("half")).total).toBe(700);
  await producer.stop();
  return { redis, client };
}

test("a half-sent batch stays receiving, and only the same input completes it", async () => {
  const { redis, client } = await halfSent();
  await useWorker(redis);
  await eventually(async () => (await client.status("half")).counts).toEqual(countsOf(solved(batch.slice(0, 700))));
  expect((await client.status("half")).state).toBe("receiving");

  const submit = (input: unknown[], ...flags: string[]) =>
    slackq(["submit", useFile(input), "--id", "half", "--redis", redis.url, ...flags]);
  const refusal = { status: 2, stdout: "", stderr: expect.stringContaining("already holds other input") };
  expect(await submit(batch.with(650, batch[0]), "--wait")).toMatchObject(refusal);
  expect(await submit(batch.slice(0, 600))).toMatchObject(refusal);
  expect(await submit(batch, "--method", "published")).toMatchObject(refusal);
  expect(await client.status("half")).toMatchObject({ state: "receiving", total: 700 });

  expect(await submit(batch)).toMatchObject({ status: 0, stdout: "half\n" });
  await expectSolved(client, "half", batch);
  expect(await submit(batch, "--wait")).toMatchObject({ status: 0, stdout: jsonLines(solved(batch)) });
  expect(await submit([...batch, batch[0]])).toMatchObject(refusal);
  expect(await submit(batch.slice(0, 700))).toMatchObject(refusal);
});

test("an abandoned batch expires", async () => {
  const { redis, client } = await halfSent("--abandon-seconds", "3");
  await useWorker(redis);
  await expect(collect(client.results("half"))).rejects.toMatchObject({ code: "unknown_batch" });
  await expectNothingLeft(redis);
});

test("a producer that only pauses keeps its batch", async () => {
  const redis = await useRedis();
  const client = useClient(redis, { abandonSeconds: 3 });
  async function* slow() {
    yield batch[0];
    await eventually(async () => (await client.status("slow")).total).toBe(1);
    const firstExpiry = Date.parse((await client.status("slow")).expiresAt!);
    await eventually(async () => Date.parse((await client.status("slow")).expiresAt!)).toBeGreaterThan(
      firstExpiry + 3000,
    );
    yield batch[1];
  }
  expect(await client.submit(slow(), { id: "slow" })).toMatchObject({ state: "queued", total: 2 });
});

test("producers that send the same batch at once make one batch", async () => {
  const redis = await useRedis();
  await useWorker(redis);
  const input = [...batch, ...instances(1, 500), ...batch];
  await Promise.all([1, 2, 3].map(() => useClient(redis).submit(input, { id: "twins" })));
  await expectSolved(useClient(redis), "twins", input);
});

test("a producer that loses replies adds nothing twice", async () => {
  const redis = await useRedis();
  const proxy = await useProxy(redis);
  const seen = new Set<string>();
  proxy.judge = (command) => {
    const step = /"retentionMs"|"first":\d+,"count".*?"part":\d+|"total":\d+/.exec(command)?.[0];
    return step === undefined || seen.has(step) ? "pass" : (seen.add(step), "lose");
  };
  await useWorker(redis);
  // Redis has to know the scripts already, or the lost reply would only be its request for one.
  await useClient(redis).submit(batch.slice(0, 1));
  const input = [...batch, ...instances(1, 500)];
  await useClient(proxy).submit(input, { id: "lossy" });
  await expectSolved(useClient(redis), "lossy", input);
  expect(seen.size).toBeGreaterThanOrEqual(9);
});

test("an input that fails halfway never becomes a done batch", async () => {
  const client = useClient(await useRedis());
  function* failing() {
    yield* batch.slice(0, 600);
    throw new Error("the database went away");
  }
  await expect(client.submit(failing(), { id: "broken" })).rejects.toThrow("the database went away");
  expect(await client.status("broken")).toMatchObject({ state: "receiving", total: 600 });
});
