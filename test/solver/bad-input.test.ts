import { describe, expect, it } from "vitest";
import { z } from "zod";
import type { Instance } from "../../src/model/instance.js";
import { instanceSchema } from "../../src/model/json-schema.js";
import type { ResultError } from "../../src/model/result.js";
import { solve, solveAt } from "../../src/solver/solve.js";
import { example, expectClose, expectSound, mapAgents, range, solved } from "./support.js";

function errorOf(input: unknown): ResultError {
  const result = solveAt(input, 0);
  if (result.status !== "invalid") throw new Error(`The status is ${result.status}`);
  expectSound(input as Instance, result);
  return result.error;
}

const withTop = (changes: object): unknown => ({ ...example(1), ...changes });

function withA(changes: object): Instance {
  const { agents, ...rest } = example(1);
  return { ...rest, agents: { ...agents, A: { ...agents.A, ...changes } } };
}

const holes = (length: number): unknown[] => Object.assign([], { length });
const nested = (depth: number): unknown => range(depth).reduce<unknown>((inner) => [inner], 1);
const matrixWith = (cell: unknown): object => ({
  workload: [
    [1, 2],
    [3, cell],
  ],
});
const prototypeKey = JSON.parse('{"__proto__": {"kappa": 2}}') as object;
const circular: Record<string, unknown> = {};
circular.self = circular;

describe("an invalid instance names the field and what is accepted", () => {
  it.each<[string, string, unknown]>([
    ["kappa", "must be a number greater than 0, but is 0", withTop({ kappa: 0 })],
    ["kappa", 'but is the text "2"', withTop({ kappa: "2" })],
    ["kappa", "but is missing", withTop({ kappa: undefined })],
    ["bound", "0 or greater, but is Infinity", withTop({ bound: Infinity })],
    ["deteriorationRate", "0 or greater, but is NaN", withTop({ deteriorationRate: NaN })],
    ["method", 'must be "exact" or "published"', withTop({ method: "fast" })],
    ["clock", 'must be "agent" for the published method', withTop({ method: "published", clock: "machine" })],
    ["minLastShare", "greater than 0 and less than 1, but is 1", withTop({ minLastShare: 1 })],
    ["minLastShare", "but is null", withTop({ minLastShare: null })],
    ["id", "a string or a finite number, but is NaN", withTop({ id: NaN })],
    ["agents", "an object with A and B, but is an empty array", withTop({ agents: [] })],
    ["agents.B", "but is missing", withTop({ agents: { A: example(1).agents.A } })],
    ["agents.A.budget", "but is a bigint", withA({ budget: 5n })],
    ["agents.A.workload", "a square matrix", withA({ workload: [] })],
    ["agents.A.workload", "but is missing", withA({ workload: undefined })],
    ["agents.A.workload", "but is an object", withA({ workload: new Float64Array(2) })],
    ["agents.A.workload[0]", "as many numbers as there are jobs, 1, but has 2", withA({ workload: [[1, 2]] })],
    ["agents.A.workload[1]", "an array with one number per position", withA({ workload: [[1, 2], 3] })],
    ["agents.A.workload[1]", "but is an array", withA({ workload: [1, [2]] })],
    ["agents.A.workload[0]", "but is missing", withA({ workload: holes(3) })],
    ["agents.A.workload[1][0]", "but is missing", withA({ workload: [[1, 2], holes(2)] })],
    ...[0, -1, NaN, Infinity, "4", null, true].map((cell): [string, string, unknown] => [
      "agents.A.workload[1][1]",
      "must be a number greater than 0",
      withA(matrixWith(cell)),
    ]),
    ["agents.A.positionFactors", "only with one workload per job", withA({ positionFactors: [1] })],
    ["agents.A.positionFactors", "jobs, 2, but has 1", withA({ workload: [1, 2], positionFactors: [1] })],
    ["agents.A.positionFactors[1]", "but is 0", withA({ workload: [1, 2], positionFactors: [1, 0] })],
    ["agents.A.jobNames", "jobs, 7, but has 1", withA({ jobNames: ["lid"] })],
    ["agents.A.jobNames[0]", "must be a string, but is missing", withA({ jobNames: holes(7) })],
    ["meta.when", "plain JSON", withTop({ meta: { when: new Date(0) } })],
    ["meta[1]", "but is NaN", withTop({ meta: [1, NaN] })],
    ["meta[0]", "but is missing", withTop({ meta: holes(2 ** 31) })],
    ["meta", "__proto__", withTop({ meta: prototypeKey })],
  ])("%s: %s", (path, words, input) => {
    const error = errorOf(input);
    expect(error).toMatchObject({ code: "invalid_instance", path });
    expect(error.message.startsWith(`${path} `)).toBe(true);
    expect(error.message).toContain(words);
  });

  it.each([[null], [undefined], [7], ["text"], [[]]])("%j is no instance", (input) => {
    expect(errorOf(input).message).toContain("an instance must be an object with kappa");
  });

  it("survives input that throws when it is read", () => {
    const get = (): never => {
      throw new Error("not today");
    };
    expect(errorOf(new Proxy({}, { get })).message).toBe("the instance could not be read: not today");
  });
});

it.each<[string, string, unknown]>([
  ["kapa", 'did you mean "kappa"?', withTop({ kappa: undefined, kapa: 2 })],
  ["deterioration", 'did you mean "deteriorationRate"?', withTop({ deterioration: 2 })],
  ["agents.A.slack_cost", 'did you mean "slackCost"?', withA({ slack_cost: 2 })],
  ["agents.a", 'did you mean "A"?', withTop({ agents: { a: 1 } })],
  ["budget", "it belongs inside agents.A and agents.B", withTop({ budget: 2 })],
  ["colour", "the fields here are id, meta, kappa", withTop({ colour: 2 })],
  [`${"x".repeat(40)}…`, "the fields here are", withTop({ ["x".repeat(1e6)]: 2 })],
  ["__proto__", "not a known field", withTop(prototypeKey)],
  ["agents.A.__proto__", "not a known field", withA(prototypeKey)],
])("the unknown field %s gets advice: %s", (path, words, input) => {
  expect(errorOf(input)).toMatchObject({ code: "unknown_field", path, message: expect.stringContaining(words) });
});

it.each<[string, string, unknown]>([
  ["agents.A.workload", "limit is 2000 as a matrix", withA({ workload: range(2001).map(() => []) })],
  ["agents.A.workload", "limit is 100000 as a list", withA({ workload: holes(100_001) })],
  ["agents.A.jobNames", "limit is 100000", withA({ jobNames: holes(2 ** 31) })],
  ["meta", "4096 bytes", withTop({ meta: "é".repeat(2048) })],
  ["meta", "4096 bytes", withTop({ meta: range(50).reduce<unknown>((inner) => [inner, inner], 1) })],
  ["meta", "nested more than 64 deep", withTop({ meta: nested(100_000) })],
  ["meta", "circular", withTop({ meta: circular })],
])("%s is past a limit: %s", (path, words, input) => {
  expect(errorOf(input)).toMatchObject({ code: "limit_exceeded", path, message: expect.stringContaining(words) });
});

const scaled = (factor: number): Instance =>
  mapAgents(example(1), (agent) => ({ ...agent, workload: [factor, 2 * factor, 3 * factor] }));

it.each<[string, string, unknown]>([
  ["deteriorationRate", "2 over 700 jobs", withA({ workload: range(700).map(() => 50) })],
  ["deteriorationRate", "2 over 5000 jobs", withA({ workload: range(5000).map(() => 50) })],
  ["agents.B.workload", "overflow", scaled(1e200)],
  ["agents.B.workload", "lose their digits", scaled(1e-200)],
  ["agents.A.workload", "overflow", withA({ workload: [1e200] })],
  ["agents.B.workload", "minLastShare", { ...scaled(1e-30), kappa: 0.9, minLastShare: 1e-300 }],
  ["agents.A", "A's cost overflows", withA({ tardinessCost: 1e308, slackCost: 1.5e308 })],
  ["agents.A", "A's cost underflows", withA({ tardinessCost: 1e-300, budget: 1e10 })],
  ["agents.A.workload[1][1]", "lose their digits", withA(matrixWith(1e-310))],
])("%s is out of range: %s", (path, words, input) => {
  expect(errorOf(input)).toMatchObject({ code: "out_of_range", path, message: expect.stringContaining(words) });
});

it("solves an answer that fits although the closed form's powers alone do not", () => {
  const huge = mapAgents(scaled(1e250), (agent) => ({ ...agent, budget: agent.budget * 1e250 }));
  expectClose(solved(huge).cost, solved(scaled(1)).cost, 1e-12);
});

it.each([
  [1e-200, 1e200, 1e-4],
  [1e200, 1e-200, 1e4],
])("times a workload of %d with a resource of %d, whose quotient is out of range", (size, budget, time) => {
  const instance = { ...withA({ workload: [size], budget }), kappa: 0.01 };
  expectClose(solved(instance).agents.A.jobs[0].processingTime, time, 1e-12);
  expectSound(instance, solve(instance));
});

it("returns id and meta wherever they are usable", () => {
  const meta = { at: nested(63), none: null };
  expect(solveAt(withTop({ id: 7, meta, kappa: -1 }), 3)).toMatchObject({ index: 3, id: 7, meta, status: "invalid" });
  expect(Object.keys(solveAt(withTop({ id: {}, meta: circular }), 0))).toEqual(["index", "status", "error", "errors"]);
  for (const instance of [example(1, { id: -0, meta: null }), example(1, { id: "", meta: "x".repeat(4094) })]) {
    expect(solved(instance)).toMatchObject({ id: instance.id === "" ? "" : 0, meta: instance.meta });
    expectSound(instance, solve(instance));
  }
});

it.each<[Partial<Instance>, RegExp]>([
  [{ bound: 1 }, /^B's cost cannot be as low as 1\. Raise the bound to 317\.64\d+ or more\.$/],
  [{ bound: 310 }, /or set a small minLastShare/],
  [{ bound: 310, minLastShare: 0.3 }, /or lower minLastShare/],
  [{ bound: 500, method: "published" }, /Raise the bound to 979\.69\d+ or more, or use the exact method/],
  [{ bound: 1, method: "published" }, /or more\.$/],
])("says what would make %j feasible", (changes, message) => {
  expect(solve(example(1, changes))).toMatchObject({ status: "infeasible", message: expect.stringMatching(message) });
});

it("describes workloads in its JSON Schema", () => {
  const rebuilt = z.fromJSONSchema(z.toJSONSchema(instanceSchema));
  const inputs = [example(1), withA({ workload: [1, 2] }), withA(matrixWith(0)), withA({ workload: undefined })];
  expect(inputs.map((input) => rebuilt.safeParse(input).success)).toEqual([true, true, false, false]);
});
