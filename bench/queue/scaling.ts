import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import type { Instance } from "../../dist/index.js";
import { generateInstances } from "../../dist/solver/generate.js";
import { fingerprint, succeed } from "../../test/support/files.js";
import { jsonLines } from "../../test/support/instances.js";
import type { Row } from "../row.js";
import { type Bench, median, secondsOf, withBench } from "./bench.js";

const ROUNDS = 3;

const learning = (count: number, jobs: number): Instance[] => [
  ...generateInstances({ count, jobs, seed: 1, family: "learning-perjob" }),
];

/** Steep deterioration makes the assignment hard and whole numbers make the text short: nine tenths of the time is solving. */
function solverBound(): Instance[] {
  return learning(4, 800).map((instance) => {
    for (const agent of Object.values(instance.agents))
      agent.workload = (agent.workload as number[][]).map((row) => row.map(Math.ceil));
    return { ...instance, deteriorationRate: 0.1, bound: 1e300 };
  });
}

/** The batch is in Redis before the clock starts, so that on two cores its producer takes no worker's core. */
async function speedUp(bench: Bench, instances: Instance[], repeats: number): Promise<number> {
  const { client, redis } = bench;
  const [input, output] = [bench.path("large.jsonl"), bench.path("results.jsonl")];
  writeFileSync(input, jsonLines(instances));
  const files = Array.from({ length: repeats }, () => input);
  await succeed(["solve", ...files, "-o", output]);
  const truth = await fingerprint(output);

  const secondsWith = async (count: number): Promise<number> => {
    await succeed(["submit", ...files, "--id", "b", "--redis", redis.url]);
    await client.cancel("b");
    const workers = await Promise.all(Array.from({ length: count }, () => bench.worker(["--threads", "1"])));
    // A worker that has been running for a while has compiled its solver.
    await succeed(["submit", ...files.slice(0, 2 * count), "--wait", "-o", output, "--redis", redis.url]);
    const seconds = await secondsOf(() => client.retry("b").then(() => client.wait("b")));
    await succeed(["results", "b", "-o", output, "--redis", redis.url]);
    assert.deepEqual(await fingerprint(output), truth);
    await Promise.all([client.delete("b"), ...workers.map((worker) => worker.stop("SIGTERM"))]);
    return seconds;
  };

  const ratios = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [one, two] = [await secondsWith(1), await secondsWith(2)];
    console.log(`  ${truth.lines} instances: one worker ${one.toFixed(2)} s, two ${two.toFixed(2)} s`);
    ratios.push(one / two);
  }
  return median(ratios);
}

export function scalingRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const [solving, reading] = [await speedUp(bench, solverBound(), 12), await speedUp(bench, learning(10, 300), 12)];
    const row = (batch: string, ratio: number): Omit<Row, "target" | "met"> => ({
      work: `two workers of one thread, ${batch}`,
      beside: "one such worker",
      measured: `${ratio.toFixed(2)}×`,
    });
    return [
      { ...row("a solver-bound batch", solving), target: "1.8×", met: solving >= 1.8 },
      { ...row("a batch bound by its text", reading), target: "", met: undefined },
    ];
  });
}
