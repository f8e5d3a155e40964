import { expect, test } from "vitest";
import { UploadLimiter } from "../../src/server/service.js";
import { expectNothingLeft, useApi, useRedis, useWorker } from "../support/fixtures.js";
import { instances, solved } from "../support/instances.js";
import { post } from "./support.js";

test("a burst of 200 calls of /v1/solve is answered, each with its own result", async () => {
  const redis = await useRedis();
  const [{ url }] = await Promise.all([useApi(redis), useWorker(redis)]);
  const batch = instances(200);
  const answers = batch.map(async (instance) => (await post(`${url}/v1/solve`, JSON.stringify(instance))).json());
  expect(await Promise.all(answers)).toEqual(batch.map((instance) => solved([instance])[0]));
  await expectNothingLeft(redis);
});

test("uploads take their turns in order, and neither a failure nor a client that leaves costs a place", async () => {
  const line = new UploadLimiter(1, 60_000);
  const begun: string[] = [];
  const leaving = new AbortController();
  let fail!: (error: Error) => void;
  const first = line.run(() => new Promise((_, reject) => (fail = reject)));
  const others = ["a", "b", "c"].map((name) =>
    line.run(async () => begun.push(name), ...(name === "b" ? [leaving.signal] : [])),
  );
  leaving.abort(new Error("left"));
  await expect(others[1]).rejects.toThrow("left");
  expect(begun).toEqual([]);
  fail(new Error("broke"));
  await Promise.allSettled([first, ...others]);
  await line.run(async () => begun.push("d"));
  expect(begun).toEqual(["a", "c", "d"]);
});
