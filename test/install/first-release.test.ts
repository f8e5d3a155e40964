import { expect, test } from "vitest";
import { Command } from "../support/command.js";
import { buildFirstRelease } from "../support/first-release.js";
import { expectNothingLeft, slackq, stopped, useFile, useFolder, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { expectSameLines } from "../support/storage.js";

test("the first release's producer submits to today's workers, beside batches in storage, and reads its results", async () => {
  const [redis, storage] = [await useRedis(), useFolder()];
  const program = buildFirstRelease(useFolder());
  const old = (...args: string[]) => stopped(new Command([...args, "--redis", redis.url], {}, program)).ended;
  const today = (...args: string[]) => slackq([...args, "--redis", redis.url, "--storage", storage]);
  const batch = instances(1200);
  const file = useFile(batch);
  await today("submit", file, "--id", "new");
  await useWorker(redis, ["--storage", storage]);

  const submitted = await old("submit", file, "--id", "old", "--wait");
  expect(submitted.status).toBe(0);
  expectSameLines(submitted.stdout, jsonLines(solved(batch)));
  for (const id of ["old", "new"]) expectSameLines((await today("results", id, "--follow")).stdout, submitted.stdout);
  expect(await old("results", "new")).toMatchObject({ status: 3, stderr: expect.stringContaining("Upgrade slackq") });
  await Promise.all([old("delete", "old"), today("delete", "new")]);
  await expectNothingLeft(redis);
});
