import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { promisify } from "node:util";
import { packageFile } from "../../src/shared/package-file.js";
import { metric, withMetricsUrl } from "../../test/support/command.js";
import { fingerprint, succeed } from "../../test/support/files.js";
import { infoNumber } from "../../test/support/redis.js";
import type { Row } from "../row.js";
import { cpuSeconds, median, secondsOf, whole, withBench } from "./bench.js";

const COUNT = 50_000;
const ROUNDS = 5;
const PEER_CONCURRENCIES = [1, 10, 100, 1000];
const PEER = packageFile("bench/queue/job-per-instance.mjs");

/** Each time is that of a whole process, from its start to its exit. Workers are running beforehand. */
export function throughputRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const { redis, client } = bench;
    const input = await bench.smallInstances(COUNT);
    const output = bench.path("results.jsonl");
    await succeed(["solve", input, "-o", output]);
    const truth = await fingerprint(output);
    assert.equal(truth.lines, COUNT);
    const timed = async (work: () => Promise<unknown>): Promise<number> => {
      rmSync(output);
      const seconds = await secondsOf(work);
      assert.deepEqual(await fingerprint(output), truth);
      return seconds;
    };

    const worker = await withMetricsUrl(await bench.worker(["--metrics-port", "0"]));
    const workerCpu = (): Promise<number> => metric(worker.url, "process_cpu_seconds_total");
    const workerCpuBefore = await workerCpu();
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const local = await timed(() => succeed(["solve", input, "-o", output]));
      const [memoryBefore, cpuBefore] = [await infoNumber(redis, "used_memory"), await cpuSeconds(redis)];
      const queued = await timed(() =>
        succeed(["submit", input, "--wait", "--id", `r${round}`, "-o", output, "--redis", redis.url]),
      );
      const cpu = (await cpuSeconds(redis)) - cpuBefore;
      rounds.push({ local, queued, cpu, bytes: (await infoNumber(redis, "used_memory")) - memoryBefore });
      console.log(`  solve ${local.toFixed(2)} s, submit --wait ${queued.toFixed(2)} s`);
    }
    const workerSeconds = ((await workerCpu()) - workerCpuBefore) / ROUNDS;
    for (let round = 0; round < ROUNDS; round++) await client.delete(`r${round}`);
    await worker.stop("SIGTERM");

    let peer = { concurrency: 0, seconds: Infinity };
    for (const concurrency of PEER_CONCURRENCIES) {
      const peerWorker = spawn(process.execPath, [PEER, "work", redis.url, `${concurrency}`], {
        stdio: ["ignore", "pipe", "inherit"],
      });
      try {
        await once(peerWorker.stdout, "data");
        const seconds = await timed(() =>
          promisify(execFile)(process.execPath, [PEER, "submit", redis.url, input, output]),
        );
        console.log(`  one job per instance, concurrency ${concurrency}: ${seconds.toFixed(2)} s`);
        if (seconds < peer.seconds) peer = { concurrency, seconds };
      } finally {
        peerWorker.kill();
      }
    }

    const [local, queued, cpu, bytes] = (["local", "queued", "cpu", "bytes"] as const).map((name) =>
      median(rounds.map((round) => round[name])),
    );
    const work = `submit --wait, ${whole(COUNT)} small instances: ${whole(COUNT / queued)}/s`;
    return [
      {
        work,
        beside: `one job per instance, concurrency ${peer.concurrency}: ${whole(COUNT / peer.seconds)}/s`,
        measured: `${(peer.seconds / queued).toFixed(2)}×`,
        target: "3×",
        met: peer.seconds / queued >= 3,
      },
      {
        work,
        beside: `solve: ${whole(COUNT / local)}/s`,
        measured: `${whole((100 * local) / queued)}%`,
        target: "70%",
        met: local / queued >= 0.7,
      },
      {
        work: "Redis memory per finished instance",
        beside: "",
        measured: `${whole(bytes / COUNT)} bytes`,
        target: "at most 1,000",
        met: bytes / COUNT <= 1000,
      },
      {
        work: "Redis CPU per instance, sent, solved and read",
        beside: `the worker's CPU: ${((1e6 * workerSeconds) / COUNT).toFixed(1)} µs`,
        measured: `${((1e6 * cpu) / COUNT).toFixed(1)} µs`,
        target: "",
        met: undefined,
      },
    ];
  });
}
