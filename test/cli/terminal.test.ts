import { expect, test } from "vitest";
import { program } from "../../src/cli/program.js";
import { frontierTable } from "../../src/cli/commands/frontier.js";
import { foldHelp } from "../../src/cli/terminal/text.js";
import { renderTable } from "../../src/cli/terminal/result-table.js";
import { verdictTable } from "../../src/cli/commands/verify.js";
import { remarksOf, shortenFigures } from "../../src/formats/write/wording.js";
import { frontier, solve, verify } from "../../src/solver/index.js";
import { paper } from "../formats/helpers.js";
import { slackq } from "../support/fixtures.js";
import { collect, instances } from "../support/instances.js";

const [exact, published] = paper;
const widest = (text: string) => Math.max(...text.split("\n").map((line) => line.length));

async function table(results: unknown[], varied: string[], columns: number) {
  async function* groups() {
    yield results as never;
  }
  return (await collect(renderTable(groups(), { jobs: false, varied, columns }))).join("");
}

test.for([60, 80])("every command's help fits %i columns, and loses no word", (columns) => {
  const root = program();
  for (const command of [root, ...root.commands]) {
    let text = "";
    command.configureOutput({ writeOut: (piece) => (text += piece), getOutHelpWidth: () => columns }).outputHelp();
    const folded = foldHelp(text, columns);
    expect(folded.split("\n").filter((line) => line.length > columns)).toEqual([]);
    expect(folded.replaceAll(" \\\n", " ").split(/\s+/)).toEqual(text.split(/\s+/));
  }
});

test("the command folds its help, and an example can still be pasted", async () => {
  const { stdout } = await slackq(["help", "submit"]);
  expect(widest(stdout)).toBeLessThanOrEqual(80);
  expect(stdout).toMatch(/^ {2}slackq submit s3:.* \\\n {4}--/m);
});

test("a frontier's flat stretch takes one row, and a slope keeps all of its rows", () => {
  const rowsOf = (instance: typeof exact) =>
    frontierTable({ index: 0, ...frontier(instance) }, 80)
      .split("─\n")[1]
      .trimEnd()
      .split("\n");
  expect(rowsOf(exact).map((row) => row.trim().split(/ +/).slice(0, 3))).toEqual([
    ["317.641", "1905", "1290.739"],
    ["1999.605", "555.968", "1999.604"],
  ]);
  const sloped = { ...exact, minLastShare: 0.001 };
  const { points } = frontier(sloped) as { points: { cost: number }[] };
  const costs = new Set(points.map(({ cost }) => cost));
  expect(costs.size).toBeGreaterThan(5);
  expect(rowsOf(sloped)).toHaveLength(costs.size);
});

test("the bound that a remark advises is short, and feasible as it is shown", () => {
  for (const instance of instances(200)) {
    const [remark] = remarksOf(solve({ ...instance, bound: Math.PI / 1e4 }));
    const [, advised] = /as low as 3\.14159e-4\. Raise the bound to ([\d.]{1,9}) or more/.exec(remark)!;
    expect(solve({ ...instance, bound: Number(advised) }).status).toBe("solved");
  }
});

test.for([
  ["B's cost is 1999.6040918273645, but the bound is 1000.", "B's cost is 1999.604, but the bound is 1000."],
  ["sum to 100.00000123456789, but its budget is 100", "sum to 100.000001, but its budget is 100"],
  ["0.30000000000000004, but is 0.3", "0.30000000000000004, but is 0.3"],
  ["is given as 1.2345678901234567e-9, but is 2", "is given as 1.23457e-9, but is 2"],
  ['jobs[3].name is given as "3.14159265358979323"', 'jobs[3].name is given as "3.14159265358979323"'],
])("shortens the figures in %j", ([message, shown]) => {
  expect(shortenFigures(message)).toBe(shown);
});

test("a violation's figures are short in the table", () => {
  const verdict = verify({ ...exact, bound: 1000 }, solve(exact));
  expect(verdictTable([], 100)([{ instance: 0, ...verdict } as never])).toContain("B's cost is 1999.604, but");
});

test("a narrow table keeps B's cost, and has no empty column", async () => {
  const sweep = (bounds: number[]) =>
    bounds.map((bound, index) => ({
      ...solve({ ...published, bound }),
      index,
      varied: { bound, "agents.A.budget": 100 },
    }));
  const titles = async (bounds: number[], columns: number) => {
    const text = await table(sweep(bounds), ["bound", "agents.A.budget"], columns);
    expect(widest(text)).toBeLessThanOrEqual(columns);
    return text.split("\n")[0].split(/ {2,}/).join();
  };
  expect(await titles([100, 1000], 80)).toBe("#,id,bound,A.budget,status,order,cost A,published,cost B");
  expect(await titles([100, 1000], 64)).toBe("#,id,bound,A.budget,status,cost A,cost B");
  expect(await titles([100, 200], 80)).toBe("#,id,bound,A.budget,status,method,min bound");
});

test("a least bound that a verdict names is feasible as it is shown", () => {
  for (const instance of instances(30)) {
    const loose = { ...instance, bound: 1e12 };
    const verdicts = [verify({ ...instance, bound: 0 }, solve(loose)), verify(loose, { status: "infeasible" })];
    const text = verdictTable([], 1000)(verdicts.map((verdict) => ({ instance: 0, ...verdict })) as never);
    const named = [...text.matchAll(/(?:bound to|any from) ([\d.]{1,9}) /g)].map(([, bound]) => Number(bound));
    expect(named.map((bound) => solve({ ...instance, bound }).status)).toEqual(["solved", "solved"]);
  }
});
