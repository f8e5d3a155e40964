import fc from "fast-check";
import { expect, test } from "vitest";
import { comparisonTable } from "../../src/cli/terminal/comparison-table.js";
import { pairFields, summaryFields } from "../../src/report/compare/fields.js";
import { type CompareOptions, Comparing } from "../../src/report/compare/comparison.js";
import { formatRatio } from "../../src/report/compare/columns.js";
import { Ledger } from "../../src/report/compare/ledger.js";

function runOf(name: string, values: unknown[]) {
  async function* results() {
    for (const [at, value] of values.entries()) yield { value: structuredClone(value), line: at + 1 };
  }
  return { name, results: results() };
}

const compare = (left: unknown[], right: unknown[], options: Partial<CompareOptions> = {}) =>
  new Comparing(runOf("L", left), runOf("R", right), { by: [], ...options }).summarize();

const costing = (...costs: number[]) =>
  costs.map((cost, index) => ({ index, id: `i${index}`, status: "solved", cost }));
const swept = (path: string, ...values: unknown[]) =>
  values.map((value, index) => ({ index, varied: { [path]: value }, status: "solved", cost: 1 + index }));

test("the figures of a worked example", async () => {
  const [left, right] = [costing(10, 10, 10, 10, 0, 0, 5, 1), costing(10, 20, 2, 15, 0, 7, 0, 1 + 1e-12)];
  const { all, cautions } = await compare(left, right);
  expect(all).toMatchObject({ instances: 8, bothSolved: 8, leftCheaper: 3, sameCost: 3, rightCheaper: 2, noRatio: 1 });
  expect(all.ratio).toMatchObject({ least: 0, median: 1, greatest: 2, mean: expect.closeTo(6.7 / 7, 10) });
  expect(all.mostDifferent.map(({ id }) => id)).toEqual(["i5", "i6", "i2", "i1", "i3"]);
  expect(cautions).toEqual([expect.stringContaining("leave out 1 instance, where only L has a cost of 0")]);
});

test("results pair up in any order and with any gaps, by index or by id", async () => {
  const answer = fc.option(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constantFrom("infeasible", "failed")));
  const instance = fc.record({
    left: answer,
    right: answer,
    size: fc.constantFrom(2, 10),
    turns: fc.tuple(fc.nat(), fc.nat()),
  });
  const property = fc.asyncProperty(fc.array(instance, { maxLength: 40 }), fc.boolean(), async (drawn, byId) => {
    const rows = [{ left: 1, right: 1, size: 2, turns: [7, 7] }, ...drawn].map((row, index) => ({ ...row, index }));
    const run = (side: "left" | "right", turn: number) =>
      rows
        .filter((row) => row[side] !== null)
        .sort((one, other) => one.turns[turn] - other.turns[turn])
        .map(({ [side]: value, index, size }, place) => ({
          index: byId ? place : index,
          id: `é${index}`,
          meta: { size },
          ...(typeof value === "number" ? { status: "solved", cost: value } : { status: value }),
        }));
    const { groups } = await compare(run("left", 0), run("right", 1), { by: ["size"], match: byId ? "id" : "index" });
    expect(groups.map(({ values }) => values)).toEqual(
      [2, 10].filter((n) => rows.some((row) => row.size === n && (row.left ?? row.right))).map((n) => [n]),
    );
    for (const group of groups) {
      const own = rows.filter(({ size }) => size === group.values[0]);
      const count = (left: string, right: string) =>
        own.filter((row) => typeof row.left === left && typeof row.right === right).length;
      expect(group).toMatchObject({
        instances: own.length - count("object", "object"),
        bothSolved: count("number", "number"),
        onlyLeftSolved: count("number", "string"),
        onlyRightSolved: count("string", "number"),
        neitherSolved: count("string", "string"),
        missingLeft: count("object", "number") + count("object", "string"),
        missingRight: count("number", "object") + count("string", "object"),
      });
      const ratios = own.flatMap(({ left, right }) =>
        typeof left === "number" && typeof right === "number" ? right / left : [],
      );
      expect((group.ratio?.mean ?? 0) * ratios.length).toBeCloseTo(
        ratios.reduce((sum, ratio) => sum + ratio, 0),
        10,
      );
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  [costing(1, 2), [{ ...costing(1)[0], index: 1 }], {}, 'result 1 has the id "i1" in L, but "i0" in R'],
  [swept("bound", 1, 2), swept("bound", 1, 3), {}, "result 1 has bound = 2 in L, but bound = 3 in R"],
  [swept("bound", 1, 2), swept("bound", 2, 1), {}, "result 1 has bound = 2 in L, but bound = 1 in R"],
  [swept("bound", 1, 2), swept("bound", 3, 2), {}, "they vary bound in different ways"],
  [swept("bound", 1, 2), costing(1, 2), {}, "but no varied bound in R"],
  [[...costing(1), ...costing(1)], costing(1), {}, "L has two results with the index 0"],
  [costing(1), [...costing(1, 2), costing(1, 2)[1]], {}, "R has two results with the index 1"],
  [costing(1), [...costing(1), { ...costing(1)[0], index: 1 }], { match: "id" }, 'R has two results for "i0"'],
  [costing(1), [{ index: 0, cost: 1 }], { match: "id" }, "result 0 of R has none"],
  [costing(1), costing(1, 2).slice(1), {}, "no instance in common"],
  [costing(1), [], {}, "Cannot read R: it holds no results"],
  [costing(1), [{ kappa: 2 }], {}, "line 1 is not a result: it is an instance"],
  [costing(1, -1), costing(1), {}, "line 2 is not a result: it needs a cost"],
  [costing(1), [7], {}, "it is not an object"],
  [
    swept("bound", 1),
    swept("bound", 1),
    { by: ["jobs"] },
    'No result has "jobs" in its meta or as a varied field. They have "bound"',
  ],
  [costing(1), costing(1), { by: ["constructor"] }, 'No result has "constructor"'],
])("runs that cannot be trusted to pair are refused, case %$", async (left, right, options, message) => {
  await expect(compare(left, right, options as CompareOptions)).rejects.toThrow(message);
});

test("another program's results need only costs, with ids or in order", async () => {
  const byId = await compare(costing(1, 2), [
    { id: "i1", cost: 6, index: null },
    { id: "i0", cost: 3 },
  ]);
  const inOrder = await compare(costing(1, 2), [{ cost: 3 }, { cost: 6 }]);
  for (const { all } of [byId, inOrder]) expect(all.ratio).toMatchObject({ least: 3, greatest: 3 });
});

test("a line that lost its id does not stop a match by id", async () => {
  const run = [...costing(1), { index: 1, status: "invalid" }];
  expect((await compare(run, run, { match: "id" })).all).toMatchObject({ instances: 2, neitherSolved: 1 });
  const moved = [
    { ...run[1], index: 0 },
    { ...run[0], index: 1 },
  ];
  expect((await compare(run, moved, { match: "id" })).all).toMatchObject({
    bothSolved: 1,
    missingLeft: 1,
    missingRight: 1,
  });
});

test("a match by index, when asked for, pairs different ids and says so", async () => {
  const right = [{ index: 0, id: "tighter", cost: 3 }];
  await expect(compare(costing(2), right)).rejects.toThrow("add --match index");
  const { all, cautions } = await compare(costing(2), right, { match: "index" });
  expect([all.ratio?.mean, cautions]).toEqual([1.5, [expect.stringContaining("the id of 1 instance")]]);
});

test("a pair that the runs put in different groups is pointed out", async () => {
  const run = (...sites: unknown[]) => sites.map((site, index) => ({ index, cost: 1, meta: { site } }));
  const { cautions } = await compare(run("a", "a", "a", null), run("a", "b", null, "b"), { by: ["site"] });
  expect(cautions).toEqual([expect.stringContaining("the group of 1 instance.")]);
});

test("groups by all that generate records fit 80 columns", async () => {
  const meta = { jobs: 10, kappa: 2, deteriorationRate: 0.1, tightness: 0.5 };
  const run = (cost: number) => [{ index: 1000, id: "uniform-int-1-n10-k2-d0.1-t0.5-1", meta, cost }];
  const text = comparisonTable(await compare(run(1), run(2), { by: Object.keys(meta) }), 80);
  expect(text).toContain("Most different");
  expect(text.split("\n").filter((line) => line.length > 80)).toEqual([]);
});

test("an id that a spreadsheet turned into a number still agrees", async () => {
  expect((await compare([{ index: 0, id: "007", cost: 1 }], [{ index: 0, id: 7, cost: 1 }])).all.sameCost).toBe(1);
});

test("differences that may be meant are pointed out", async () => {
  const withJobs = (jobs: number, kappa: number) => {
    const agents = { A: { sequence: [1] }, B: { jobs: Array.from({ length: jobs }) } };
    return swept("kappa", kappa, kappa).map((result) => ({ ...result, agents, bound: result.index * jobs }));
  };
  expect((await compare(withJobs(1, 1), withJobs(2, 3))).cautions).toEqual([
    "Every pair has kappa = 1 in L, but kappa = 3 in R.",
    expect.stringContaining("number of jobs of 2 instances"),
    expect.stringContaining("bound of 1 instance."),
  ]);
});

test("groups come from either run, from a table's text too, and sort as numbers", async () => {
  const metas = [{ a: { b: 10 } }, '{"a":{"b":9}}', { "a.b": "9" }, { a: { b: "x" } }, undefined, { "a.b": "" }];
  const right = costing(1, 1, 1, 1, 1, 1).map((result, at) => ({ ...result, meta: metas[at] }));
  for (const field of ["a.b", "meta.a.b"]) {
    const { groups } = await compare(costing(1, 1, 1, 1, 1), right, { by: [field] });
    expect(groups.map(({ values, instances }) => [...values, instances])).toEqual([
      [9, 2],
      [10, 1],
      ["x", 1],
      [null, 2],
    ]);
  }
});

test("a field with a column's name gets a column of its own", async () => {
  const run = [{ index: 0, cost: 1, meta: { scope: 1, ratio: 2 } }];
  const comparison = await compare(run, run, { by: ["scope", "ratio"] });
  expect(
    summaryFields(comparison)
      .slice(0, 3)
      .map(({ name }) => name),
  ).toEqual(["scope", "meta.scope", "ratio"]);
  expect(
    pairFields(comparison.by)
      .slice(2, 4)
      .map(({ name }) => name),
  ).toEqual(["scope", "meta.ratio"]);
});

test("a ratio reads as 1 only if the costs are the same", () => {
  expect([1, 1 + 1e-12, 1.000002, 1.25, 1e-7, Infinity].map(formatRatio)).toEqual([
    "1.0000",
    "1.0000",
    "1.000002",
    "1.2500",
    "1e-7",
    "∞",
  ]);
});

test("the ledger keeps texts of any size over many pages", () => {
  const ledger = new Ledger();
  const valueOf = (n: number) => `${n}€`.repeat(n === 500 ? 300_000 : 20);
  const keys = Array.from({ length: 20_000 }, (_, n) => n);
  // These two have the same hash.
  expect(["costarring", "liquid", ...keys.map(String)].every((key) => ledger.add(key, valueOf(Number(key))))).toBe(
    true,
  );
  expect(ledger.add("7", "again")).toBe(false);
  expect(keys.filter((n) => n % 2 === 0 && ledger.take(`${n}`) !== valueOf(n))).toEqual([]);
  expect([ledger.take("2"), ledger.take("new"), ledger.take("new")]).toEqual([null, undefined, null]);
  expect([...ledger.untaken()].slice(2)).toEqual(keys.filter((n) => n % 2 === 1).map(valueOf));
});
