import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Command } from "../support/command.js";
import { buildFirstRelease } from "../support/first-release.js";
import {
  expectNothingLeft,
  slackq,
  stopped,
  useClient,
  useFile,
  useFolder,
  useRedis,
  useWorker,
} from "../support/fixtures.js";
import { instances, jsonLines, solved, withoutBounds } from "../support/instances.js";
import { useReceiver, verified } from "../support/receiver.js";
import { expectSameLines } from "../support/storage.js";

// Built once, since that is slow.
const folder = mkdtempSync(join(tmpdir(), "slackq-test-"));
let program: string;
beforeAll(() => void (program = buildFirstRelease(folder)));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the first release's worker goes on beside a call that is owed, and leaves it alone", async () => {
  const [redis, receiver] = [await useRedis(), await useReceiver()];
  const old = (...args: string[]) => stopped(new Command([...args, "--redis", redis.url], {}, program));
  const client = useClient(redis, { webhookAllow: [receiver.url] });
  await client.submit([], { id: "new", webhook: receiver.url });
  const worker = old("worker", "--threads", "1");
  expect(await old("submit", useFile(instances(3)), "--wait").ended).toMatchObject({ status: 0 });
  await useWorker(redis, [], receiver.env);
  expect(verified(await receiver.call()).data.id).toBe("new");
  expect(await worker.stop("SIGTERM")).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/"error"/) });
});

test("the first release's producer submits to today's workers, beside batches in storage, and reads its results", async () => {
  const [redis, storage] = [await useRedis(), useFolder()];
  const old = (...args: string[]) => stopped(new Command([...args, "--redis", redis.url], {}, program)).ended;
  const today = (...args: string[]) => slackq([...args, "--redis", redis.url, "--storage", storage]);
  const batch = instances(1200);
  const expected = jsonLines(solved(batch));
  const file = useFile(batch);
  await today("submit", file, "--id", "new");
  await useWorker(redis, ["--storage", storage]);

  const submitted = await old("submit", file, "--id", "old", "--wait");
  expect(submitted.status).toBe(0);
  expectSameLines(submitted.stdout, withoutBounds(expected));
  for (const id of ["old", "new"]) expectSameLines((await today("results", id, "--follow")).stdout, expected);
  expect(await old("results", "new")).toMatchObject({ status: 3, stderr: expect.stringContaining("Upgrade slackq") });
  await Promise.all([old("delete", "old"), today("delete", "new")]);
  await expectNothingLeft(redis);
});
