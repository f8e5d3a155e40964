// Redis's CPU for a batch that passes through it, beside that of release 0.1.0, which is built from the git history.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { Command, SLACKQ } from "../../test/support/command.js";
import { fingerprint, writeInstances } from "../../test/support/files.js";
import { buildRelease } from "../../test/support/earlier-releases.js";
import { type Bench, cpuSeconds, median, withBench } from "../queue/bench.js";
import type { Row } from "../row.js";

const ROUNDS = 3;
const BATCHES = [
  { count: 150_000, jobs: 10, family: "uniform-int" },
  { count: 500, jobs: 100, family: "uniform-real" },
] as const;

async function msPerMegabyte({ redis, path }: Bench, program: string, input: string, count: number): Promise<number> {
  const start = (...args: string[]): Command => new Command([...args, "--redis", redis.url], {}, program);
  const worker = start("worker");
  try {
    await worker.says(/Worker started/);
    const before = await cpuSeconds(redis);
    const { status, stderr } = await start("submit", input, "--wait", "-o", path("results.jsonl")).ended;
    const seconds = (await cpuSeconds(redis)) - before;
    assert.equal(status, 0, stderr);
    assert.equal((await fingerprint(path("results.jsonl"))).lines, count);
    return (1000 * seconds) / (statSync(input).size / 1e6);
  } finally {
    await worker.stop("SIGTERM");
    await redis.admin.flushall();
  }
}

export function streamedRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const firstRelease = buildRelease(1, bench.path("first-release"));
    const input = bench.path("input.jsonl");
    const rows: Row[] = [];
    for (const batch of BATCHES) {
      await writeInstances(input, { ...batch, seed: 1 });
      const [ours, theirs]: number[][] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        ours.push(await msPerMegabyte(bench, SLACKQ, input, batch.count));
        theirs.push(await msPerMegabyte(bench, firstRelease, input, batch.count));
      }
      const ratio = median(ours) / median(theirs);
      rows.push({
        work: `Redis's CPU without storage, ${batch.jobs} + ${batch.jobs} jobs: ${median(ours).toFixed(2)} ms a megabyte`,
        beside: `the first release: ${median(theirs).toFixed(2)} ms`,
        measured: `${ratio.toFixed(2)}×`,
        target: "at most 0.5×",
        met: ratio <= 0.5,
      });
    }
    return rows;
  });
}
