import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { readInstances, solve, startWorker } from "../../src/index.js";
import { slackq, useClient, useFile, useFolder, useRedis } from "../support/fixtures.js";
import { collect, instances, jsonLines, parseLines, solved } from "../support/instances.js";

const batch = instances(3);
const TABLE = [
  "scenario,agent,workload,budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate,bound,colour",
  ...["one,A,3", "one,B,4", "two,A,many", "two,B,5"].map((row) => `${row},10,1,1,1,1,0,1000,red`),
].join("\n");

test("files give solve and a worker in this process the results of the command, bad instances too", async () => {
  const folder = useFolder();
  const faulty = ['{"id":"cut","kappa":}', JSON.stringify({ ...batch[0], kappa: -1 }), "7"].join("\n");
  writeFileSync(join(folder, "1.jsonl.gz"), gzipSync(`${jsonLines(batch)}${faulty}\n`));
  writeFileSync(join(folder, "2.csv"), TABLE);
  const paths = [folder, "examples/weekly-plan.xlsx"];
  const expected = parseLines((await slackq(["solve", ...paths, "--column", "instance=scenario"])).stdout);
  expect(expected.filter(({ error }) => error?.file && error.line)).toHaveLength(4);

  expect(expected.at(-1).status).toBe("solved");

  const notices: string[] = [];
  const files = readInstances(paths, { columns: { instance: "scenario" }, onNotice: (notice) => notices.push(notice) });
  const read = await collect(files);
  expect(read.slice(0, 3)).toEqual(batch);
  expect(solved(read)).toEqual(expected);
  expect(notices).toContainEqual(expect.stringContaining("colour"));
  // A copy can mend a value, but not what could not be read.
  expect(solve({ ...read[4], kappa: 1 }).status).not.toBe("invalid");
  expect(solve({ ...read[3], kappa: 1 })).toMatchObject({ error: expected[3].error });

  const redis = await useRedis();
  const worker = await startWorker({ redisUrl: redis.url, prefix: "slackq", threads: 1 });
  onTestFinished(() => worker.close());
  const client = useClient(redis);
  const submitted = await client.submit(files);
  expect(submitted.notices).toContainEqual(expect.stringContaining("colour"));
  expect(await collect(client.results(submitted.id))).toEqual(expected);
  expect(await collect(client.results((await client.submit(read)).id))).toEqual(expected);
  expect(await worker.metrics()).toContain('slackq_instances_total{status="invalid"}');
});

test("a missing file fails before the first instance, and a wrong argument at once", async () => {
  const first = readInstances([useFile(batch), "missing.csv"])
    [Symbol.asyncIterator]()
    .next();
  await expect(first).rejects.toMatchObject({
    code: "unreadable_input",
    message: expect.stringContaining("missing.csv"),
  });
  expect(() => readInstances([])).toThrow("takes a path");
  expect(() => readInstances("examples", { colums: {} } as never)).toThrow("the options of readInstances");
  await expect(startWorker({ thread: 1 } as never)).rejects.toMatchObject({ code: "usage" });
});
