// What a batch in place costs Redis and its producer, beside its workers.
import assert from "node:assert/strict";
import { linkSync, mkdirSync, rmSync, statSync } from "node:fs";
import { metric, withMetricsUrl } from "../../test/support/command.js";
import { wholeParts } from "../../test/support/destination.js";
import { succeed, writeInstances } from "../../test/support/files.js";
import { infoNumber } from "../../test/support/redis.js";
import { pause } from "../../src/shared/waiting.js";
import { type Bench, cpuSeconds, median, whole, withBench } from "../queue/bench.js";
import { roundTripsMs, spread } from "../queue/latency.js";
import { PEAK, peakMb } from "../queue/memory.js";
import type { Row } from "../row.js";

const COUNT = Number(process.env.BENCH_INSTANCES ?? 1_000_000);
const IDLE_SECONDS = 6;
const ROUNDS = 3;

export const storageFlags = (bench: Bench): string[] => ["--storage", bench.path("")];

function submitFlags(bench: Bench, input: string, id: string): string[] {
  return [
    "submit",
    input,
    "--in-place",
    "--to",
    bench.path(id),
    "--format",
    "csv",
    "--id",
    id,
    "--wait",
    ...storageFlags(bench),
  ];
}

async function forget(bench: Bench, id: string): Promise<void> {
  await succeed(["delete", id, "--redis", bench.redis.url, ...storageFlags(bench)]);
  rmSync(bench.path(id), { recursive: true, force: true });
}

/** A folder of hard links, which is that many times the input. */
export function linked(bench: Bench, input: string, times: number): string {
  const folder = bench.path(`times-${times}`);
  mkdirSync(folder);
  for (let copy = 0; copy < times; copy++) linkSync(input, `${folder}/${copy}.jsonl`);
  return folder;
}

export async function assertEqualsSolve(bench: Bench, input: string, id: string): Promise<void> {
  const { stdout } = await succeed(["solve", input, "--format", "csv"]);
  const parts = wholeParts(bench.path(id)).parts.map((part, at) =>
    part.subarray(at === 0 ? 0 : part.indexOf("\n") + 1),
  );
  assert(Buffer.concat(parts).toString() === stdout, "The parts differ from solve's output");
}

/** The producer's start-up is measured on a batch of one instance, and idling with the same worker and no batch. */
async function costRows(bench: Bench, input: string): Promise<Row[]> {
  const { redis } = bench;
  const worker = await withMetricsUrl(await bench.worker(["--metrics-port", "0", ...storageFlags(bench)]));
  const producerSeconds = async (file: string, id: string): Promise<number> => {
    const { status, stderr } = await bench.start(submitFlags(bench, file, id), PEAK).ended;
    assert.equal(status, 0, stderr);
    return Number(/cpu ([\d.]+) s/.exec(stderr)![1]);
  };
  const readings = async () => ({
    at: performance.now() / 1000,
    worker: await metric(worker.url, "process_cpu_seconds_total"),
    redis: await cpuSeconds(redis),
    bytes: (await infoNumber(redis, "total_net_input_bytes")) + (await infoNumber(redis, "total_net_output_bytes")),
    memory: await infoNumber(redis, "used_memory"),
  });
  const during = async (work: () => Promise<unknown>) => {
    const before = await readings();
    await work();
    const after = await readings();
    return (name: keyof typeof before): number => after[name] - before[name];
  };

  await writeInstances(bench.path("one.jsonl"), { count: 1, jobs: 10, seed: 1, family: "uniform-int" });
  const startUps = [];
  for (let round = 0; round < 5; round++) startUps.push(await producerSeconds(bench.path("one.jsonl"), `one-${round}`));
  const idle = await during(() => pause(1000 * IDLE_SECONDS));
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    let producer = 0;
    const used = await during(async () => (producer = await producerSeconds(input, "b")));
    const redisSeconds = used("redis") - (idle("redis") * used("at")) / idle("at");
    rounds.push({
      worker: used("worker"),
      redis: redisSeconds,
      producer: producer - median(startUps),
      bytes: used("bytes"),
      memory: used("memory"),
    });
    console.log(`  ${used("at").toFixed(1)} s:`, rounds.at(-1));
    if (round === 0) await assertEqualsSolve(bench, input, "b");
    await forget(bench, "b");
  }
  await worker.stop("SIGTERM");

  const of = (name: keyof (typeof rounds)[0]): number => median(rounds.map((round) => round[name]));
  const work = `${whole(COUNT)} small instances in place, to CSV parts`;
  const share = (who: string, seconds: number, target: number): Row => ({
    work: `${work}: CPU of ${who}, ${whole(1000 * seconds)} ms`,
    beside: `the worker's: ${of("worker").toFixed(1)} s`,
    measured: `1/${whole(of("worker") / seconds)}`,
    target: `at most 1/${target}`,
    met: of("worker") / seconds >= target,
  });
  const passing = of("bytes") / statSync(input).size;
  const memory = Math.max(...rounds.map((round) => round.memory)) / COUNT;
  return [
    share("Redis and the producer", of("redis") + Math.max(0, of("producer")), 100),
    share("Redis", of("redis"), 300),
    {
      work: `${work}: bytes through Redis`,
      beside: "the input's",
      measured: `${(100 * passing).toFixed(3)}%`,
      target: "under 1%",
      met: passing < 0.01,
    },
    {
      work: `${work}: Redis's memory`,
      beside: "",
      measured: `${memory.toFixed(2)} bytes an instance`,
      target: "at most 10",
      met: memory <= 10,
    },
  ];
}

/** Fresh processes take the input once and ten times. Single instances are sent beside the longer batch. */
async function longBatchRows(bench: Bench, input: string): Promise<Row[]> {
  const peaks = async (times: number, meanwhile?: () => Promise<unknown>): Promise<Record<string, number>> => {
    const worker = await bench.worker(storageFlags(bench), PEAK);
    const producer = bench.start(submitFlags(bench, linked(bench, input, times), "b"), PEAK);
    await meanwhile?.();
    const producerMb = await peakMb(producer);
    assert.equal(JSON.parse(producer.stdout).total, times * COUNT);
    const redisMb = (await infoNumber(bench.redis, "used_memory_peak")) / 2 ** 20;
    await forget(bench, "b");
    worker.signal("SIGTERM");
    return { producer: producerMb, worker: await peakMb(worker), Redis: redisMb };
  };
  let times: number[] = [];
  const few = await peaks(1);
  const many = await peaks(10, async () => {
    while (!(await bench.client.status("b").catch(() => undefined))?.counts.solved) await pause(100);
    // Counting the input takes short jobs, behind which a wait would flatter.
    while ((await bench.client.status("b")).state === "receiving") await pause(100);
    times = await roundTripsMs(bench, 20);
    assert.equal((await bench.client.status("b")).finishedAt, undefined);
  });
  return [
    {
      work: "one instance beside a batch in place, 20 times",
      beside: "",
      measured: spread(times),
      target: "within 3 s",
      met: Math.max(...times) <= 3000,
    },
    ...Object.keys(few).map((role) => ({
      work: `${role}'s peak memory at ${whole(10 * COUNT)} instances in place: ${many[role].toFixed(1)} MB`,
      beside: `at ${whole(COUNT)}: ${few[role].toFixed(1)} MB`,
      measured: `${(many[role] / few[role]).toFixed(2)}×`,
      target: "at most 1.5×",
      met: many[role] / few[role] <= 1.5,
    })),
  ];
}

export function inPlaceRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const input = await bench.smallInstances(COUNT);
    return [...(await costRows(bench, input)), ...(await longBatchRows(bench, input))];
  });
}
