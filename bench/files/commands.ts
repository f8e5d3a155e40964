// What a table, a sweep and verifying cost beside a plain solve. Each time is that of a whole command.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { generateInstances } from "../../dist/solver/generate.js";
import { solve } from "../../dist/solver/solve.js";
import { fingerprint, succeed } from "../../test/support/files.js";
import { parseLines } from "../../test/support/instances.js";
import { type Bench, whole, withBench } from "../queue/bench.js";
import type { Row } from "../row.js";
import { asTable, FILE_MB } from "./inputs.js";
import { medianSeconds, ratioRow, seconds } from "./timing.js";

const COUNT = 100 * FILE_MB;
const VALUES = 20;

export function commandRows(): Promise<Row[]> {
  return withBench(async (bench) => [...(await smallRows(bench)), ...(await sweepRows(bench))]);
}

async function smallRows(bench: Bench): Promise<Row[]> {
  const { path } = bench;
  const lines = await bench.smallInstances(COUNT);
  writeFileSync(
    path("table.csv"),
    asTable([...generateInstances({ count: COUNT, jobs: 10, seed: 1, family: "uniform-int" })]),
  );
  await succeed(["solve", lines, "-o", path("results.jsonl")]);
  const truth = await fingerprint(path("results.jsonl"));
  const solving = (input: string): Promise<number> =>
    medianSeconds(
      () => succeed(["solve", input, "-o", path("again.jsonl")]),
      async () => assert.deepEqual(await fingerprint(path("again.jsonl")), truth),
    );
  const [fromLines, fromTable] = [await solving(lines), await solving(path("table.csv"))];

  // The command fails unless every result is valid.
  const verifying = (threads: number): Promise<number> =>
    medianSeconds(
      () => succeed(["verify", lines, path("results.jsonl"), "-o", path("verdicts.jsonl"), "--threads", `${threads}`]),
      async () => assert.equal((await fingerprint(path("verdicts.jsonl"))).lines, COUNT),
    );
  const [onOne, onAll] = [await verifying(1), await verifying(availableParallelism())];
  const verified = {
    work: `verify ${whole(COUNT)} results`,
    beside: `solve, ${seconds(fromLines)}, and verify on one thread, ${seconds(onOne)}`,
    measured: `${(onAll / fromLines).toFixed(1)}× solve's time, and ${(onOne / onAll).toFixed(2)}× as fast as on one`,
    target: "on all cores",
    met: availableParallelism() > 1 ? onOne / onAll >= 1.2 : undefined,
  };
  const work = `solve ${whole(COUNT)} instances as a CSV table`;
  return [
    ratioRow(work, `as JSON Lines, ${seconds(fromLines)}`, fromTable / fromLines, "× the time", { most: 4 }),
    verified,
  ];
}

async function sweepRows(bench: Bench): Promise<Row[]> {
  const [instance] = generateInstances({ count: 1, jobs: 1000, seed: 1, family: "uniform-real" });
  const [input, output] = [bench.path("large.jsonl"), bench.path("sweep.jsonl")];
  writeFileSync(input, `${JSON.stringify(instance)}\n`);
  await bench.worker();
  const { A } = instance.agents;
  const fields = [
    ["bound", instance, "bound"],
    ["agents.A.budget", A, "budget"],
    ["agents.A.tardinessCost", A, "tardinessCost"],
    ["deteriorationRate", instance, "deteriorationRate"],
  ] as [string, Record<string, unknown>, string][];

  const rows: Row[] = [];
  for (const command of [["solve"], ["submit", "--wait", "--redis", bench.redis.url]]) {
    let one: number | undefined;
    for (const [field, owner, name] of fields) {
      const own = owner[name] as number;
      const sweep = (count: number): Promise<number> => {
        const values = Array.from({ length: count }, (_, step) => own * (1 - step / 1000));
        const truth = values.map((value, index) => {
          owner[name] = value;
          const result = solve(instance);
          return [index, "solved", "cost" in result && result.cost];
        });
        owner[name] = own;
        return medianSeconds(
          () => succeed([...command, input, "--vary", `${field}=${values.join()}`, "-o", output]),
          async () => {
            const found = parseLines(readFileSync(output, "utf8"));
            assert.deepEqual(
              found.map(({ index, status, cost }) => [index, status, cost]),
              truth,
            );
          },
        );
      };
      one ??= await sweep(1);
      const work = `${command[0]} one instance of 1,000 + 1,000 jobs, with ${VALUES} values of ${field}`;
      rows.push(ratioRow(work, `one value, ${seconds(one)}`, (await sweep(VALUES)) / one, "× the time", { most: 2 }));
    }
  }
  return rows;
}
