// What a second worker adds to a batch in place, beside what the machine's second core can add at all.
import { rmSync } from "node:fs";
import { writeInstances } from "../../test/support/files.js";
import { type Bench, median, secondsOf, withBench } from "../queue/bench.js";
import type { Row } from "../row.js";
import { assertEqualsSolve, linked, storageFlags } from "./in-place.js";

const ROUNDS = 3;
const FILES = 24;

/** A queue with two workers of one thread, or one. They have run the input once before they are timed. */
async function startQueue(bench: Bench, prefix: string, workers: number, input: string) {
  const flags = ["--threads", "1", "--prefix", prefix, ...storageFlags(bench)];
  await Promise.all(Array.from({ length: workers }, () => bench.worker(flags)));
  const client = bench.connect({ storage: bench.path(""), prefix });
  /** From the submission to the manifest. */
  async function time(from: string, check?: (id: string) => Promise<void>): Promise<number> {
    const options = { id: prefix, to: bench.path(prefix), format: "csv" } as const;
    const seconds = await secondsOf(async () => client.wait((await client.submitInPlace(from, options)).id));
    await check?.(prefix);
    await client.delete(prefix);
    rmSync(options.to, { recursive: true });
    return seconds;
  }
  await time(input);
  return time;
}

export function twoWorkersRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    await writeInstances(bench.path("medium.jsonl"), { count: 500, jobs: 100, seed: 1, family: "uniform-real" });
    const [input, half] = [FILES, FILES / 2].map((times) => linked(bench, bench.path("medium.jsonl"), times));
    const [left, right] = await Promise.all(["left", "right"].map((prefix) => startQueue(bench, prefix, 1, half)));
    const both = await startQueue(bench, "both", 2, input);
    const [ratios, ceilings]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const one = await left(input);
      const two = await both(input, round === 0 ? (id) => assertEqualsSolve(bench, input, id) : undefined);
      const apart = await Promise.all([left(half), right(half)]);
      console.log(
        `  one worker ${one.toFixed(2)} s, two ${two.toFixed(2)} s, halves apart`,
        apart.map((s) => s.toFixed(2)).join(" and "),
        "s",
      );
      ratios.push(one / two);
      ceilings.push(one / 2 / apart[0] + one / 2 / apart[1]);
    }
    const ratio = median(ratios);
    return [
      {
        work: "two workers of one thread, 12,000 instances of 100 + 100 jobs in place",
        beside: `one such worker; two on separate queues reach ${median(ceilings).toFixed(2)}×`,
        measured: `${ratio.toFixed(2)}×`,
        target: "1.8×",
        met: ratio >= 1.8,
      },
    ];
  });
}
