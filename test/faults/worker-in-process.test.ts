// The library's worker as a guest in a program of the user's.
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { Command } from "../support/command.js";
import { expectSolved, stopped, useClient, useFile, usePoison, useRedis, useWorker } from "../support/fixtures.js";
import { instances, poisoned } from "../support/instances.js";
import { useHookedQueue, verified } from "../support/receiver.js";

/** It closes the worker when its standard input ends, and never calls `process.exit`. */
const HOST = `
import { cachedDataVersionTag } from "node:v8";
import { text } from "node:stream/consumers";
import { startWorker } from ${JSON.stringify(pathToFileURL(packageFile("dist/index.js")))};
// The tag covers V8's flags.
const state = () => JSON.stringify([cachedDataVersionTag(), process.eventNames().map(String).filter((name) => /^SIG|^un|xit$/.test(name))]);
const before = state();
const worker = await startWorker({ threads: 1, shutdownSeconds: 0, lockSeconds: 2 }).catch((error) => console.log(error.code));
if (worker) {
  console.log("started");
  await text(process.stdin);
  console.log(state() === before ? "unchanged" : before + state());
  await Promise.all([worker.close(), worker.close()]);
}`;

const host = ({ url }: { url: string }, env = {}) =>
  stopped(new Command([], { ...env, REDIS_URL: url }, useFile(HOST, "host.mjs")));
const batch = instances(3);

test("it solves and calls webhooks, changes no flag or handler, logs nothing, and lets the process end", async () => {
  const { redis, receiver, client } = await useHookedQueue();
  const program = host(redis, receiver.env);
  await expectSolved(client, (await client.submit(batch, { webhook: receiver.url })).id, batch);
  expect(verified(await receiver.call()).type).toBe("batch.done");
  program.child.stdin.end();
  expect(await program.ended).toEqual({ status: 0, stdout: "started\nunchanged\n", stderr: "" });
});

test("it works in a script that Node was given as text", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const program = stopped(new Command(["--eval", HOST], { REDIS_URL: redis.url }, "--input-type=module"));
  await expectSolved(client, (await client.submit(batch)).id, batch);
  program.child.stdin.end();
  expect(await program.ended).toEqual({ status: 0, stdout: "started\nunchanged\n", stderr: "" });
});

test("closing hands a long solve back", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const program = host(redis, usePoison().env);
  const hanging = poisoned(batch, { 1: "hang" });
  const { id } = await client.submit(hanging);
  await program.says(/poison-hang has struck/);
  program.child.stdin.end();
  expect(await program.ended).toMatchObject({ status: 0 });
  await useWorker(redis);
  await expectSolved(client, id, hanging);
});

test.each(["idle", "busy"])(
  "with Redis gone, closing while %s lets the process end, and a start fails",
  async (state) => {
    const { redis, receiver, client } = await useHookedQueue();
    receiver.answer = () => {};
    const program = host(redis, { ...receiver.env, ...usePoison().env });
    await program.says(/started/, "stdout");
    if (state === "busy") {
      await client.submit(batch, { webhook: receiver.url });
      await receiver.call();
      await client.submit(poisoned(batch, { 1: "hang" }));
      await program.says(/poison-hang has struck/);
    }
    await redis.kill();
    await program.says(/redis_unreachable/);
    program.child.stdin.end();
    expect(await program.ended).toMatchObject({ status: 0 });
    expect(await host(redis).ended).toMatchObject({ status: 0, stdout: "redis_unreachable\n" });
  },
);
