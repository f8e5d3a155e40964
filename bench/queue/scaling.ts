import assert from "node:assert/strict";
import { fingerprint, succeed, writeInstances } from "../../test/support/files.js";
import type { Row } from "../row.js";
import { median, withBench } from "./bench.js";

const ROUNDS = 3;
/** A file of 20 instances, named this many times. */
const REPEATS = 10;

/** The batch is in Redis before the clock starts, so that on two cores its producer takes no worker's core. */
export function scalingRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const { client, redis } = bench;
    const [input, output] = [bench.path("large.jsonl"), bench.path("results.jsonl")];
    await writeInstances(input, { count: 20, jobs: 300, seed: 1, family: "learning-perjob" });
    const files = Array.from({ length: REPEATS }, () => input);
    await succeed(["solve", ...files, "-o", output]);
    const truth = await fingerprint(output);

    const secondsWith = async (count: number): Promise<number> => {
      await succeed(["submit", ...files, "--id", "b", "--redis", redis.url]);
      await client.cancel("b");
      const workers = await Promise.all(Array.from({ length: count }, () => bench.worker(["--threads", "1"])));
      // A worker that has been running for a while has compiled its solver.
      await succeed(["submit", input, "--wait", "-o", output, "--redis", redis.url]);
      const start = performance.now();
      await client.retry("b");
      await client.wait("b");
      const seconds = (performance.now() - start) / 1000;
      await succeed(["results", "b", "-o", output, "--redis", redis.url]);
      assert.deepEqual(await fingerprint(output), truth);
      await Promise.all([client.delete("b"), ...workers.map((worker) => worker.stop("SIGTERM"))]);
      return seconds;
    };

    const ratios = [];
    for (let round = 0; round < ROUNDS; round++) {
      const [one, two] = [await secondsWith(1), await secondsWith(2)];
      console.log(`  one worker ${one.toFixed(2)} s, two ${two.toFixed(2)} s`);
      ratios.push(one / two);
    }
    const work = `two workers of one thread, ${truth.lines} instances of 300 + 300 jobs`;
    return [
      {
        work,
        beside: "one such worker",
        measured: `${median(ratios).toFixed(2)}×`,
        target: "1.8×",
        met: median(ratios) >= 1.8,
      },
    ];
  });
}
