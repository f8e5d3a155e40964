// One agent of 200 jobs under commonSum, from file to CSV. Each time is that of a whole command.
import assert from "node:assert/strict";
import { appendFileSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { generateInstances, type ModelOptions } from "../../dist/solver/generate.js";
import { succeed } from "../../test/support/files.js";
import { jsonLines } from "../../test/support/instances.js";
import { type Bench, whole, withBench } from "../queue/bench.js";
import type { Row } from "../row.js";
import { hasScipy } from "../solver/peers.js";
import { FILE_MB, python, type Size } from "./inputs.js";
import { medianSeconds, NEEDS_SCIPY, ratioRow, seconds } from "./timing.js";

const SIZES: Size[] = [
  { name: "200 jobs in whole numbers", jobs: 200, family: "uniform-int" },
  { name: "200 jobs with 17 digits", jobs: 200, family: "uniform-real" },
];
const MODELS: Record<string, ModelOptions> = {
  "a budget": {},
  "prices and limits": { budget: false, prices: true, limits: true },
};

/** The file is a sample of different instances, over and over. With 17 digits it comes to about `FILE_MB`. */
const SAMPLE = 50;
const COPIES = Math.ceil(FILE_MB / 36);

export async function oneAgentRows(): Promise<Row[]> {
  if (!hasScipy()) return [NEEDS_SCIPY];
  const rows: Row[] = [];
  for (const size of SIZES)
    for (const model of Object.keys(MODELS)) rows.push(await withBench((bench) => rowOf(size, model, bench)));
  return rows;
}

async function rowOf({ name, jobs, family }: Size, model: string, { path }: Bench): Promise<Row> {
  const [input, output] = [path("in.jsonl"), path("out.csv")];
  const options = { count: SAMPLE, jobs, family, seed: 1 };
  const sample = jsonLines([...generateInstances(options, { agents: 1, objective: "commonSum", ...MODELS[model] })]);
  for (let copy = 0; copy < COPIES; copy++) appendFileSync(input, sample);

  let costs: number[] = [];
  const script = await medianSeconds(
    async () => (costs = JSON.parse(await python("one_agent.py", input, `${availableParallelism()}`))),
    async () => assert.equal(costs.length, SAMPLE * COPIES),
  );
  const local = await medianSeconds(
    () => succeed(["solve", input, "-o", output]),
    async () => {
      const [titles, ...rows] = readFileSync(output, "utf8")
        .trim()
        .split("\n")
        .map((line) => line.split(","));
      assert.equal(rows.length, costs.length);
      for (const [index, row] of rows.entries()) {
        const cost = Number(row[titles.indexOf("cost")]);
        assert.ok(Math.abs(cost / costs[index] - 1) <= 1e-9, `The script found ${costs[index]}, not ${cost}`);
      }
    },
  );
  const work = `solve ${whole(costs.length)} instances of one agent with ${model}, ${name}, to CSV`;
  const beside = `a Python script, ${seconds(script)}`;
  return ratioRow(work, beside, script / local, `× as fast, ${seconds(local)}`, { least: 3 });
}
