import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { slackq, useFile } from "../support/fixtures.js";
import { parseLines } from "../support/instances.js";

const EXAMPLE = "examples/paper-interleaved.json";
const { interleave: _, ...blocks } = JSON.parse(readFileSync(EXAMPLE, "utf8"));
const PATTERN = "ABABBBBBAAAAA";

const output = async (args: string[], input?: string) => (await slackq(args, input)).stdout;

test("the terminal shows the running order, the bound and the saving, and tells a user of blocks of them", async () => {
  const [woven, plain] = await Promise.all(
    [[], ["--no-interleave"]].map((flags) => output(["solve", EXAMPLE, "--format", "table", ...flags])),
  );
  expect(Array.from(woven.matchAll(/^([AB])\d /gm), (match) => match[1]).join("")).toBe(PATTERN);
  expect(woven.replace(/\s+/g, " ")).toContain(
    "saves 70.2% on the best blocks, which cost 750170.1. No schedule costs A less than 223541.2.",
  );
  expect([woven, plain].map((text) => text.includes("try --interleave"))).toEqual([false, true]);
});

test("varied, as rows of jobs, the results verify against an instance that does not ask for interleaving", async () => {
  const file = useFile([blocks]);
  const csv = await output(["solve", file, "--vary", "interleave=false,true", "--format", "csv", "--jobs"]);
  expect(Array.from(csv.matchAll(/,([AB]),\d+,\d+,/g), (match) => match[1]).join("")).toBe(`BBBBBBAAAAAAA${PATTERN}`);
  const verdicts = parseLines(await output(["verify", file, "-"], csv));
  expect(verdicts).toMatchObject([false, true].map((interleave) => ({ valid: true, gap: 0, varied: { interleave } })));
  expect(verdicts[1].lowerBound).toBeCloseTo(223_541.24, 1);
});

test("a table sets both fields, but its own column of effort stays its own", async () => {
  const table = (titles: string, cells: string) =>
    `agent,workload,budget,earlinessCost,tardinessCost,slackCost,kappa,deteriorationRate,bound,clock,${titles}\n` +
    ["A,1", "A,90", "A,80", "B,50", "B,2", "B,70"].map((job) => `${job},10,1,4,2,1,1,400,machine,${cells}\n`).join("");
  const results = await Promise.all(
    [table("Interleave,effort", "TRUE,2"), table("interleave,effort", "yes,1e-9"), table("effort", "high")].map(
      (text) => output(["solve", "-"], text),
    ),
  );
  expect(results.map((text) => JSON.parse(text).optimality)).toEqual(["global", "bounded", "blocks"]);
});

test("a frontier has the cost of blocks beside each point", async () => {
  const [header, ...rows] = (await output(["frontier", EXAMPLE, "--points", "5", "--format", "csv"]))
    .trim()
    .split("\n");
  expect(header).toMatch(/,pattern,lowerBound,blocksCost$/);
  expect(rows.filter((row) => /,[AB]{13},[\d.]+,[\d.]+$/.test(row))).toHaveLength(5);
});
