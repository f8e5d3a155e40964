import { describe, expect, test } from "vitest";
import { readEntries } from "../../src/formats/read/entries.js";
import { splitResults } from "../../src/formats/read/results.js";
import { type Layout, renderHeader, renderResult } from "../../src/formats/write/render.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import { adjustEntries, parseVariations } from "../../src/formats/read/vary.js";
import { verifyAll, type VerifyAllOptions } from "../../src/pool/verify/verify-all.js";
import type { SolvedResult } from "../../src/model/result.js";
import { solveAt } from "../../src/solver/solve.js";
import { all, flat, inReads, small } from "../formats/helpers.js";

/** Their schedules differ, so a wrong pairing is a violation. */
const instances = ["a", "b", "c"].map((id, i) => ({ ...small(id), kappa: 1 + i / 2 }));
const results = instances.map(solveAt);
const asLines = (values: unknown[]): string =>
  values.map((value) => (typeof value === "string" ? value : JSON.stringify(value))).join("\n");
const without = (values: object[], ...fields: string[]): object[] =>
  values.map((value) => Object.fromEntries(Object.entries(value).filter(([field]) => !fields.includes(field))));

async function outcome(given: unknown[], claims: unknown[], options?: Partial<VerifyAllOptions>): Promise<string[]> {
  const verdicts = verifyAll(
    readEntries(inReads(asLines(given), [200])),
    splitResults(inReads(asLines(claims)), undefined, { tables: true }),
    { overrides: {}, variations: [], ...options },
  );
  return (await all(verdicts)).map(({ instance, violations }) => `${instance ?? "-"} ${violations[0]?.code ?? "ok"}`);
}

describe("results find their instances", () => {
  test("by index, by id or by place", async () => {
    expect(await outcome(instances, without(results, "id").toReversed())).toEqual(["2 ok", "1 ok", "0 ok"]);
    expect(await outcome(instances, without(results, "index").toReversed())).toEqual(["2 ok", "1 ok", "0 ok"]);
    expect(await outcome(instances, without(results, "index", "id"))).toEqual(["0 ok", "1 ok", "2 ok"]);
  });

  test("by id where the indexes count from 1", async () => {
    const shifted = results.map((result) => ({ ...result, index: result.index + 1 }));
    expect(await outcome(instances, shifted)).toEqual(["0 ok", "1 ok", "2 ok"]);
  });

  test("in order where ids repeat", async () => {
    const named = (values: object[]): object[] => values.map((value) => ({ ...value, id: 7 }));
    expect(await outcome(named(instances), without(named(results), "index"))).toEqual(["0 ok", "1 ok", "2 ok"]);
  });

  test("missing, repeated and foreign results are violations", async () => {
    const claims = [results[0], results[0], { ...results[1], id: "z" }, results[2]];
    const expected = ["0 ok", "- surplus_result", "- surplus_result", "2 ok", "1 missing_result"];
    expect(await outcome(instances, claims)).toEqual(expected);
  });

  test("a broken line does not shift the others", async () => {
    const claims = ['{"order":', ...without(results, "index", "id").slice(1)];
    expect(await outcome(instances, claims)).toEqual(["- malformed", "1 ok", "2 ok", "0 missing_result"]);
  });

  test("only an invalid result is right for an instance that cannot be read", async () => {
    const claims = [{ status: "invalid" }, without(results, "id")[1]];
    expect(await outcome(['{"kappa":', '{"kappa":'], claims)).toEqual(["0 ok", "1 invalid_instance"]);
  });

  test("a result's own method holds, unless another is required", async () => {
    const [given, claims] = [[{ ...small(), method: "exact" }], [solveAt({ ...small(), method: "published" }, 0)]];
    expect(await outcome(given, claims)).toEqual(["0 ok"]);
    expect(await outcome(given, claims, { overrides: { method: "exact" } })).toEqual(["0 wrong_instance"]);
  });
});

describe("varied results", async () => {
  const variations = parseVariations(["agents.A.budget=90,110"]);
  const solveVaried = async (given: object[]) =>
    (await flat(adjustEntries(readEntries(inReads(asLines(given))), {}, variations))).map(solveEntry);
  const varied = await solveVaried(instances.slice(0, 2));
  const given = instances.slice(0, 2);

  test("pair in any order by id, and in input order without", async () => {
    expect(await outcome(given, varied.toReversed())).toEqual(["1 ok", "1 ok", "0 ok", "0 ok"]);
    expect(await outcome(without(given, "id"), without(varied, "id"))).toEqual(["0 ok", "0 ok", "1 ok", "1 ok"]);
  });

  test("a missing combination shows by the other instances, by the indexes, or by --vary", async () => {
    expect(await outcome(given, varied.slice(0, 3))).toEqual(["0 ok", "0 ok", "1 ok", "1 missing_result"]);
    expect(await outcome([given[0]], [varied[1]])).toEqual(["0 ok", "- missing_result"]);
    expect(await outcome([given[0]], [varied[0]], { variations })).toEqual(["0 ok", "0 missing_result"]);
  });

  test("cannot rewrite the workloads", async () => {
    const claim = { ...results[0], varied: { "agents.A.workload": 1 } };
    expect(await outcome([given[0]], [claim])).toEqual(["- malformed", "0 missing_result"]);
  });
});

describe("schedules as CSV", () => {
  const layout: Layout = { format: "csv", jobs: true, varied: [] };
  const instance = small("=a; -1 ");
  const result = solveAt(instance, 0) as SolvedResult;
  const [header, ...rows] = (renderHeader(layout) + renderResult(result, layout)).trim().split("\n");
  const bare = result.order
    .split("")
    .flatMap((agent) => result.agents[agent as "A" | "B"].jobs.map((job) => `${agent};${job.job};${job.resource}`));

  test("our own rows, in any order", async () => {
    expect(await outcome([instance], [header, ...rows.toReversed()])).toEqual(["0 ok"]);
  });

  test("a changed figure is found in any row", async () => {
    const changed = rows.with(3, rows[3].replace(String(result.cost), "1"));
    expect(await outcome([instance], [header, ...changed])).toEqual(["0 malformed"]);
    const late = rows.with(0, rows[0].replace(String(result.agents.A.jobs[0].dueDate), "1"));
    expect(await outcome([instance], [header, ...late])).toEqual(["0 misreported"]);
  });

  test("three columns with decimal commas", async () => {
    const lines = bare.map((line) => line.replace(".", ","));
    expect(await outcome([instance], ["Agent;Job;Resource", ...lines])).toEqual(["0 ok"]);
    expect(await outcome([instance], ["Agent;Job;Resource", ...lines.slice(1)])).toEqual(["0 missing_job"]);
  });

  test("mixed agents are not read as blocks", async () => {
    const mixed = [bare[0], bare[4], ...bare.slice(1, 4)];
    const atBlocksCost = (lines: string[]) => [
      "agent;job;resource;cost",
      ...lines.map((line) => `${line};${result.cost}`),
    ];
    expect(await outcome([instance], atBlocksCost(bare))).toEqual(["0 ok"]);
    expect(await outcome([instance], atBlocksCost(mixed))).toEqual(["0 misreported"]);
  });
});

test("a result is paired by what all of it says, and one that is damaged among its jobs is malformed", async () => {
  const [first, second, third] = results as SolvedResult[];
  const { index: _index, id: _id, ...nameless } = third;
  const late = { ...nameless, id: "c", meta: { a: { b: 1 } } };
  const damaged = JSON.stringify(second).replace('"resource":', '"resource"');
  expect(await outcome(instances, [late, first, damaged])).toEqual(["2 ok", "0 ok", "1 malformed"]);
});

test("threads give the verdicts that one thread gives, and its errors", async () => {
  const given = Array.from({ length: 700 }, (_, at) => ({ ...small(`i${at}`), kappa: 1 + at / 700 }));
  const claims: unknown[] = given.map(solveAt);
  claims.splice(650, 1, { ...(claims[650] as object), cost: 1 });
  claims.splice(430, 1, '{"index":430,');
  claims.splice(300, 0, claims[10]);
  const lines = await outcome(given, claims, { threads: 2 });
  expect(lines.filter((line) => !line.endsWith("ok"))).toEqual([
    "- surplus_result",
    "- malformed",
    "650 misreported",
    "430 missing_result",
  ]);
  expect(lines).toEqual(await outcome(given, claims));
  const late = [...Array(300).fill("{}x"), ...claims];
  await expect(outcome(given, late, { threads: 2, tolerance: 5 })).rejects.toMatchObject({ code: "usage" });
});
