// Every way in which a batch ends, and every way to ask for a webhook.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { metric } from "../support/command.js";
import {
  eventually,
  expectNothingLeft,
  slackq,
  start,
  useApi,
  useClient,
  useFile,
  useFolder,
  usePoison,
  useRedis,
} from "../support/fixtures.js";
import { instances, jsonLines, parseLines, poisoned } from "../support/instances.js";
import { SECRET, useHookedQueue, useReceiver, verified } from "../support/receiver.js";

const batch = instances(3);

test("the last commit makes one signed call with the status, and the secret is in neither Redis nor the log", async () => {
  const { redis, receiver, client, worker, callOf } = await useHookedQueue();
  const monitor = await redis.admin.monitor();
  let commands = "";
  monitor.on("monitor", (_, args) => (commands += args.join(" ")));
  const url = `${receiver.url}/night?token=abc`;
  const submitted = await client.submit(instances(1200), { id: "nuit é", webhook: url, labels: { team: "north" } });
  expect(submitted.webhook).toEqual({ url, state: "pending", attempts: 0 });
  const caller = await worker();

  const call = await receiver.call();
  await eventually(() => callOf("nuit é")).toEqual({
    url,
    state: "delivered",
    attempts: 1,
    lastAttemptAt: expect.any(String),
  });
  const { webhook: _, ...data } = await client.status("nuit é");
  expect(verified(call)).toEqual({ type: "batch.done", timestamp: data.finishedAt, data });
  expect(() => verified(call, `whsec_${"A".repeat(32)}`)).toThrow("No matching signature");
  expect(call).toMatchObject({ path: "/hooks/night?token=abc", headers: { "content-type": "application/json" } });
  expect(await metric(caller.url, "slackq_webhook_calls_total", "delivered")).toBe(1);
  expect(await metric(caller.url, "slackq_pending_webhooks")).toBe(0);

  await client.delete("nuit é");
  await expectNothingLeft(redis);
  monitor.disconnect();
  expect(receiver.calls).toHaveLength(1);
  expect(commands).toContain(url);
  expect(commands + caller.stderr).not.toContain(SECRET.slice("whsec_".length));
  expect(caller.stderr).not.toContain("token=abc");
});

test("an empty batch, and a seal after the last commit, are told", async () => {
  const { receiver, client, worker } = await useHookedQueue();
  await worker();
  await client.submit([], { id: "empty", webhook: receiver.url });
  expect(verified(await receiver.call())).toMatchObject({ type: "batch.done", data: { id: "empty", total: 0 } });

  async function* slowly() {
    yield* batch;
    await eventually(() => client.status("late")).toMatchObject({ state: "receiving", counts: { solved: 3 } });
  }
  await client.submit(slowly(), { id: "late", webhook: receiver.url });
  expect(verified(await receiver.call(2))).toMatchObject({ type: "batch.done", data: { id: "late", total: 3 } });
});

test("a batch with a destination is told once its manifest stands", async () => {
  const storage = useFolder();
  const { redis, receiver, worker } = await useHookedQueue();
  const client = useClient(redis, { storage, webhookAllow: [receiver.url] });
  const to = join(storage, "out");
  let hadManifest = false;
  receiver.answer = (response) => ((hadManifest = existsSync(join(to, "_manifest.json"))), response.end());
  await worker(["--storage", storage]);
  await client.submit(batch, { webhook: receiver.url, to });
  expect(verified(await receiver.call())).toMatchObject({ type: "batch.done", data: { destination: to } });
  expect(hadManifest).toBe(true);
});

test("a batch that stops at an unreadable file is told as cancelled, with the cause", async () => {
  const storage = useFolder();
  const { redis, receiver, worker } = await useHookedQueue();
  const file = join(storage, "cut.jsonl.gz");
  writeFileSync(file, gzipSync(jsonLines(instances(100))).subarray(0, -100));
  await useClient(redis, { storage, webhookAllow: [receiver.url] }).submitInPlace(file, { webhook: receiver.url });
  await worker(["--storage", storage]);
  const told = { type: "batch.cancelled", data: { error: { code: "unreadable_input" } } };
  expect(verified(await receiver.call())).toMatchObject(told);
});

test("a cancel, and each ending after a retry, has its own id and the status of its own moment", async () => {
  const { receiver, client, worker, callOf } = await useHookedQueue();
  const poison = usePoison();
  await client.submit(poisoned(batch, { 1: "exit" }), { id: "b", webhook: receiver.url });
  await client.cancel("b");
  // The first call is still owed when the batch runs again.
  expect((await client.retry("b")).webhook).toMatchObject({ state: "pending", attempts: 0 });
  await worker([], poison.env);
  await receiver.call(2);
  await eventually(() => callOf("b")).toMatchObject({ state: "delivered" });
  poison.cure();
  expect((await client.retry("b")).webhook).toEqual({ url: receiver.url, state: "pending", attempts: 0 });
  await receiver.call(3);

  expect(receiver.calls.map((call) => verified(call))).toMatchObject([
    { type: "batch.cancelled", data: { state: "cancelled", counts: { cancelled: 3 } } },
    { type: "batch.done", data: { counts: { solved: 2, failed: 1 } } },
    { type: "batch.done", data: { counts: { solved: 3, failed: 0 } } },
  ]);
  expect(new Set(receiver.calls.map(({ headers }) => headers["webhook-id"])).size).toBe(3);
});

test("an abandoned upload is cancelled and told, and can still be completed", async () => {
  const { redis, receiver, client, worker, callOf } = await useHookedQueue();
  const flags = ["--id", "b", "--webhook", receiver.url, "--abandon-seconds", "1", "--redis", redis.url];
  const producer = start(["submit", "-", ...flags], receiver.env);
  producer.child.stdin.write(jsonLines(instances(600)));
  await eventually(() => client.status("b")).toMatchObject({ state: "receiving" });
  await producer.stop();
  const first = await worker();
  expect(verified(await receiver.call())).toMatchObject({
    type: "batch.cancelled",
    data: { error: { code: "batch_cancelled", message: expect.stringContaining("producer went away") } },
  });
  await eventually(() => callOf("b")).toMatchObject({ state: "delivered" });
  // With a worker about, the submission would have only a second before it counted as abandoned again.
  await first.stop("SIGTERM");
  await client.retry("b");
  await client.submit(instances(600), { id: "b" });
  await worker();
  expect(verified(await receiver.call(2))).toMatchObject({ type: "batch.done", data: { total: 600 } });
});

test("submit and the API accept only what is allowed, and a refusal leaves no batch", async () => {
  const { redis, receiver, client, worker } = await useHookedQueue();
  const file = useFile(batch);
  const { SLACKQ_WEBHOOK_ALLOW } = receiver.env;
  const [api, closedApi] = await Promise.all([useApi(redis, [], { SLACKQ_WEBHOOK_ALLOW }), useApi(redis), worker()]);
  const submit = (url: string, env = {}) => slackq(["submit", file, "--redis", redis.url, "--webhook", url], "", env);
  const post = async ({ url }: { url: string }, webhook: string) => {
    const query = new URLSearchParams({ id: "http", webhook });
    const headers = { "content-type": "application/x-ndjson" };
    const response = await fetch(`${url}/v1/batches?${query}`, { method: "POST", headers, body: jsonLines(batch) });
    return { status: response.status, body: await response.json() };
  };

  const refused = { status: 403, body: { code: "webhook_not_allowed" } };
  expect(await submit(receiver.url)).toMatchObject({ status: 2, stderr: expect.stringContaining("--webhook-allow") });
  expect(await submit(`${receiver.url}-old`, { SLACKQ_WEBHOOK_ALLOW })).toMatchObject({ status: 2 });
  expect(await post(closedApi, receiver.url)).toMatchObject(refused);
  expect(await post(api, `${receiver.url}/%2e%2e/other`)).toMatchObject(refused);
  expect(await post(api, "")).toMatchObject({ status: 400 });
  await expect(client.submit(batch, { webhook: receiver.origin })).rejects.toMatchObject(refused.body);
  await expectNothingLeft(redis);

  const id = (await submit(receiver.url, { SLACKQ_WEBHOOK_ALLOW })).stdout.trim();
  expect(verified(await receiver.call()).data.id).toBe(id);
  expect(await post(api, receiver.url)).toMatchObject({ status: 202, body: { webhook: { url: receiver.url } } });
  expect(verified(await receiver.call(2)).data.id).toBe("http");
  expect(await post(api, receiver.url)).toMatchObject({ status: 202 });
  expect(await post(api, `${receiver.url}/other`)).toMatchObject({ status: 409, body: { code: "batch_conflict" } });
  expect(receiver.calls).toHaveLength(2);
});

test("run waits for its call, says if it fails, and leaves no key", async () => {
  const [redis, receiver] = [await useRedis(), await useReceiver()];
  const args = ["run", useFile(batch), "--redis", redis.url, "--threads", "1", "--webhook", receiver.url];
  const unsigned = await slackq(args, "", { SLACKQ_WEBHOOK_ALLOW: receiver.url });
  expect(unsigned).toMatchObject({ status: 2, stderr: expect.stringContaining("--webhook-secret") });

  receiver.answer = (response, count) => response.writeHead(count === 2 ? 200 : 500).end();
  expect(await slackq(args, "", receiver.env)).toMatchObject({ status: 0 });
  expect(verified(receiver.calls[1])).toMatchObject({ type: "batch.done", data: { total: 3 } });

  const failed = await slackq(args, "", receiver.env);
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(/not delivered.*answered 500/) });
  expect(parseLines(failed.stdout)).toHaveLength(3);
  expect(receiver.calls).toHaveLength(5);
  expect(await redis.admin.keys("*")).toEqual([]);

  receiver.answer = (response) => response.writeHead(429, { "retry-after": 3600 }).end();
  expect(await slackq(args, "", receiver.env)).toMatchObject({ status: 1, stderr: expect.stringContaining("429") });
  expect(receiver.calls).toHaveLength(6);
});

test("run calls only once its output is whole", async () => {
  const [redis, receiver] = [await useRedis(), await useReceiver()];
  const output = join(useFolder(), "results.xlsx");
  let seen: Buffer | undefined;
  receiver.answer = (response) => ((seen = existsSync(output) ? readFileSync(output) : undefined), response.end());
  const flags = ["--redis", redis.url, "--threads", "1", "--webhook", receiver.url, "--jobs", "-o", output];
  expect(await slackq(["run", useFile(instances(1200)), ...flags], "", receiver.env)).toMatchObject({ status: 0 });
  expect(seen?.equals(readFileSync(output))).toBe(true);
  const { data, timestamp } = verified(await receiver.call());
  expect(data).toMatchObject({ state: "done", total: 1200, finishedAt: timestamp });
});
