// A dataset whose rows are shuffled over 200 Parquet parts, beside the same instances as JSON Lines.
import assert from "node:assert/strict";
import { createReadStream, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { crc32 } from "node:zlib";
import { Command } from "../../test/support/command.js";
import { succeed } from "../../test/support/files.js";
import { type Bench, secondsOf, whole, withBench } from "../queue/bench.js";
import { PEAK, peakMb } from "../queue/memory.js";
import type { Row } from "../row.js";
import { LIST_COUNT, writeLists } from "./job-tables.js";
import { medianSeconds, ratioRow, seconds } from "./timing.js";

const PARTS = 200;
const TIMES = 10;

/** Each instance comes `copies` times, under ids of its own. A position factor needs its position once rows are shuffled. */
function shuffled(folder: string, copies: number): string[] {
  mkdirSync(folder);
  const id = copies > 1 ? "instance || '#' || copy" : "instance";
  return Array.from(
    { length: PARTS },
    (_, part) => `COPY (
      SELECT * EXCLUDE (lot, copy) REPLACE (${id} AS instance) FROM lots JOIN range(${copies}) AS copies (copy)
        ON lot % ${PARTS} = (${part} + 19 * copy) % ${PARTS}
      ORDER BY hash(lot, copy)
    ) TO '${join(folder, `part-${String(part).padStart(5, "0")}.parquet`)}'`,
  );
}

const LOTS = `CREATE TABLE lots AS
  SELECT *, job[2:]::INTEGER AS position, (hash(instance, job) >> 8)::BIGINT AS lot FROM jobs ORDER BY lot % ${PARTS}`;

/** Of the results, whatever their order and whichever copy they are of. */
async function digestOf(files: string[]): Promise<{ rows: number; sum: number }> {
  const digest = { rows: 0, sum: 0 };
  for (const file of files) {
    for await (const line of createInterface({ input: createReadStream(file) })) {
      if (line.startsWith("index,")) continue;
      digest.rows++;
      digest.sum += crc32(line.slice(line.indexOf(",")).replace(/#\d+/, ""));
    }
  }
  return digest;
}

export function datasetRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const [small, large, output] = ["small", "large", "results.csv"].map(bench.path);
    const lines = await writeLists(bench, [LOTS, ...shuffled(small, 1), ...shuffled(large, TIMES)]);
    const fromLines = await medianSeconds(
      () => succeed(["solve", lines, "-o", output]),
      async () => {},
    );
    const truth = await digestOf([output]);
    assert.equal(truth.rows, LIST_COUNT);

    const rows: Row[] = [];
    for (const [name, way] of [["solve", bySolve] as const, ["in place, by one worker", inPlace] as const]) {
      const measure = async (input: string, copies: number): Promise<Measured> => {
        const measured = await way(bench, input);
        assert.deepEqual(await digestOf(measured.results), { rows: copies * truth.rows, sum: copies * truth.sum });
        for (const file of measured.results) rmSync(file);
        return measured;
      };
      const runs = [await measure(small, 1), await measure(small, 1), await measure(small, 1)];
      const [, { time, peak }] = runs.sort((one, other) => one.time - other.time);
      // Once is enough for memory, and it takes ten times as long.
      const most = (await measure(large, TIMES)).peak;
      const work = `${name}: ${whole(LIST_COUNT)} instances as Parquet in ${PARTS} parts with shuffled rows, to CSV`;
      rows.push(
        ratioRow(work, `solve on JSON Lines, ${seconds(fromLines)}`, time / fromLines, "× the time", { most: 4 }),
        ratioRow(`its peak memory at ${TIMES} times the size`, `${whole(peak)} MB`, most / peak, "×", { most: 1.5 }),
      );
    }
    return rows;
  });
}

interface Measured {
  time: number;
  peak: number;
  results: string[];
}

async function bySolve({ path }: Bench, input: string): Promise<Measured> {
  let peak = NaN;
  const solve = (): Command => new Command(["solve", input, "-o", path("joined.csv")], PEAK);
  const time = await secondsOf(async () => (peak = await peakMb(solve())));
  return { time, peak, results: [path("joined.csv")] };
}

/** The worker is running beforehand, and the memory is its own. */
async function inPlace(bench: Bench, input: string): Promise<Measured> {
  const storage = ["--storage", bench.path(".")];
  const parts = bench.path("parts");
  const worker = await bench.worker(storage, PEAK);
  const flags = ["--in-place", "--to", parts, "--format", "csv", "--id", "b", "--wait", "--redis", bench.redis.url];
  const time = await secondsOf(() => succeed(["submit", input, ...flags, ...storage]));
  await succeed(["delete", "b", "--redis", bench.redis.url, ...storage]);
  worker.signal("SIGTERM");
  rmSync(join(parts, "_manifest.json"));
  const results = readdirSync(parts).flatMap((name) => (name.startsWith("part-") ? join(parts, name) : []));
  return { time, peak: await peakMb(worker), results };
}
