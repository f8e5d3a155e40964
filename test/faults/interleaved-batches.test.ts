import { expect, test } from "vitest";
import { searchMs } from "../../src/shared/codec/work.js";
import { scrape } from "../metrics/support.js";
import { wholeParts } from "../support/destination.js";
import { eventually, expectSolved, useApi, useClient, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, parseLines, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

const onMachine = instances(200, 6).map((instance) => ({ ...instance, clock: "machine", bound: 3 * instance.bound }));
const batch = onMachine.map((instance) => ({ ...instance, interleave: true }));

test("200 small searches go to every worker, and come back as solve gives them", async () => {
  const redis = await useRedis();
  const client = useClient(redis);
  const workers = await Promise.all([useWorker(redis), useWorker(redis), useWorker(redis)]);
  await client.submit(batch as never[], { id: "woven" });
  await expectSolved(client, "woven", batch);
  const logs = await Promise.all(workers.map((worker) => worker.stop("SIGTERM")));
  const chunks = logs.map(({ stderr }) => parseLines(stderr).filter(({ msg }) => msg === "Solving a chunk").length);
  expect(Math.min(...chunks)).toBeGreaterThan(0);
  expect(chunks.reduce((sum, count) => sum + count)).toBeGreaterThanOrEqual(20);
  expect(
    solved(batch).filter((result) => "pattern" in result && /AB+A|BA+B/.test(result.pattern!)).length,
  ).toBeGreaterThan(50);
});

test.each([
  ["the field", batch, []],
  ["the flag", onMachine, ["--interleave"]],
])(
  "in place, searches asked for by %s are cut into many parts, which hold what solve gives",
  async (_, given, flags) => {
    const { out, run, worker, put } = await useStoredQueue();
    await worker(["--threads", "2"]);
    const { status } = await run(
      "submit",
      put("in.jsonl", jsonLines(given)),
      "--in-place",
      "--to",
      out,
      "--wait",
      ...flags,
    );
    expect(status).toBe(0);
    const { manifest, joined } = wholeParts(out);
    expectSameLines(joined(), jsonLines(solved(batch)));
    expect(manifest.parts.length).toBeGreaterThanOrEqual(8);
  },
);

test("the backlog's seconds count the searches, until they are cancelled or done", async () => {
  const redis = await useRedis();
  const [api, client] = [await useApi(redis), useClient(redis)];
  const seconds = async () => (await scrape(api)).slackq_backlog_thread_seconds;
  await client.submit(onMachine as never[], { id: "blocks" });
  const ofBlocks = await seconds();
  const ofSearches = (batch.length * searchMs({ text: Buffer.from(JSON.stringify(batch[0])) })) / 1000;
  expect(ofSearches).toBeGreaterThan(10 * ofBlocks);

  await client.submit(batch as never[], { id: "woven" });
  expect((await seconds()) / (2 * ofBlocks + ofSearches)).toBeCloseTo(1, 1);
  await client.cancel("woven");
  expect(await seconds()).toBe(ofBlocks);
  await client.retry("woven");
  expect(await seconds()).toBeGreaterThan(ofSearches);
  await useWorker(redis);
  await eventually(seconds).toBe(0);
});
