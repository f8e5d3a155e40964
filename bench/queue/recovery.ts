import assert from "node:assert/strict";
import { packageFile } from "../../src/shared/package-file.js";
import { collect, instances, poisoned, solved } from "../../test/support/instances.js";
import type { Row } from "../row.js";
import { secondsOf, withBench } from "./bench.js";

const ROUNDS = 3;
const POISON = { NODE_OPTIONS: `--require ${JSON.stringify(packageFile("test/support/poison.cjs"))}` };

/** The times that docs/guarantee.md promises, on default settings. Each starts with a worker stuck in a solve. */
export function recoveryRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const { client, redis } = bench;
    const batch = poisoned(instances(10), { 5: "hang" });
    const stuck = async () => {
      const worker = await bench.worker(["--threads", "1"], POISON);
      const { id } = await client.submit(batch);
      await worker.says(/has struck/);
      return { worker, id };
    };

    const [resumes, cancels] = [[], []] as number[][];
    for (let round = 0; round < ROUNDS; round++) {
      const killed = await stuck();
      await killed.worker.stop();
      const starting = bench.worker();
      resumes.push(
        await secondsOf(async () => assert.deepEqual(await collect(client.results(killed.id)), solved(batch))),
      );
      await (await starting).stop("SIGTERM");

      const { worker, id } = await stuck();
      cancels.push(await secondsOf(() => client.cancel(id).then(() => worker.says(/Dropped a chunk/))));
      await worker.stop("SIGTERM");
    }
    const { worker } = await stuck();
    await redis.kill();
    const exit = await secondsOf(async () => assert.equal((await worker.stop("SIGTERM")).status, 0));

    const row = (work: string, seconds: number, most: number): Row => ({
      work,
      beside: "",
      measured: `${seconds.toFixed(1)} s`,
      target: `within ${most} s`,
      met: seconds <= most,
    });
    return [
      row(`a killed worker's chunk is finished, worst of ${ROUNDS}`, Math.max(...resumes), 20),
      row(`a cancel stops a solve, worst of ${ROUNDS}`, Math.max(...cancels), 2),
      row("a busy worker exits on SIGTERM with Redis down", exit, 8),
    ];
  });
}
