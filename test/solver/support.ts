import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { expect } from "vitest";
import type { Agent, GeneralInstance, Instance } from "../../src/model/instance.js";
import { type Result, resultSchema, type SolvedResult } from "../../src/model/result.js";
import { runningOrder } from "../../src/model/result-views.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";

export interface Case {
  instance: Instance;
  expect: {
    status: string;
    order?: string;
    cost?: number;
    costB?: number;
    minBound?: number;
    bestKnown?: number;
    blocksCost?: number;
    publishedCost?: { A: number; B: number };
    sequence?: { A: number[]; B: number[] };
  };
}

export function readCases(name: string): Case[] {
  const text = readFileSync(new URL(`../fixtures/cases/${name}.jsonl`, import.meta.url), "utf8");
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as Case);
}

/** Within a relative tolerance. A missing or infinite number is never close. */
export function expectClose(actual: number | undefined, expected: number | undefined, tolerance = 1e-9): void {
  const error = actual === 0 && expected === 0 ? 0 : Math.abs((actual ?? NaN) / (expected ?? NaN) - 1);
  expect(error, `${actual} should be ${expected}`).toBeLessThanOrEqual(tolerance);
}

/** The paper's Example 1 or 2. */
export function example(number: 1 | 2, changes: Partial<Instance> = {}): Instance {
  const { id: _id, method: _method, ...instance } = readCases("paper")[2 * number - 1].instance;
  return { ...instance, ...changes };
}

export function solved(instance: GeneralInstance): SolvedResult {
  const result = solve(instance);
  if (result.status !== "solved") throw new Error(`Not solved: ${JSON.stringify(result)}`);
  return result;
}

/** Draws seeded numbers from `low` up to `high`. */
export function drawer(seed: number): (low: number, high: number) => number {
  const random = xoroshiro128plus(seed);
  random.jump();
  return (low, high) => low + (high - low) * uniformFloat64(random);
}

export const range = (length: number): number[] => Array.from({ length }, (_, at) => at);
export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function* permutations(items: number[]): Generator<number[]> {
  if (items.length === 0) yield [];
  for (const item of items)
    for (const rest of permutations(items.filter((other) => other !== item))) yield [item, ...rest];
}

/** Every way to merge two agents' jobs, with 0 for A and 1 for B. */
export function* patterns(ofA: number, ofB: number): Generator<number[]> {
  if (ofA + ofB === 0) yield [];
  if (ofA > 0) for (const rest of patterns(ofA - 1, ofB)) yield [0, ...rest];
  if (ofB > 0) for (const rest of patterns(ofA, ofB - 1)) yield [1, ...rest];
}

export function matrixOf({ workload, positionFactors }: Pick<Agent, "workload" | "positionFactors">): number[][] {
  return workload.map((row) =>
    Array.isArray(row) ? row : workload.map((_, at) => row * (positionFactors?.[at] ?? 1)),
  );
}

export function mapAgents(instance: Instance, change: (agent: Agent) => Agent): Instance {
  return { ...instance, agents: { A: change(instance.agents.A), B: change(instance.agents.B) } };
}

/** What holds of every result, exactly: the queue rebuilds stored results by these identities. */
export function expectSound(instance: Instance, result: Result): void {
  // Equal text means the schema's order of keys; strict equality rules out undefined values, NaN, Infinity and -0.
  expect(JSON.stringify(result)).toBe(JSON.stringify(resultSchema.parse(result)));
  expect(isDeepStrictEqual(JSON.parse(JSON.stringify(result)), result)).toBe(true);
  expect(verify(instance, result).violations).toEqual([]);
  if (result.status !== "solved") return;

  expect(result.cost).toBe(result.agents.A.cost);
  expect(result.agents.B.cost).toBeLessThanOrEqual(instance.bound);
  const rebuilt = { A: [] as object[], B: [] as object[] };
  let time = 0;
  for (const { agent, job: scheduled } of runningOrder(result)) {
    const { job, resource, processingTime } = scheduled;
    const { slack } = result.agents[agent];
    const { jobNames } = instance.agents[agent];
    const start = time;
    time += processingTime;
    const times = { start, processingTime, completion: time, dueDate: processingTime + slack };
    const misses = { earliness: Math.max(0, slack - start), tardiness: Math.max(0, start - slack) };
    rebuilt[agent].push({ job, ...(jobNames && { name: jobNames[job - 1] }), resource, ...times, ...misses });
  }
  for (const name of ["A", "B"] as const) {
    const { jobs } = result.agents[name];
    const { budget } = instance.agents[name];
    expect(JSON.stringify(jobs)).toBe(JSON.stringify(rebuilt[name]));
    expectClose(sum(jobs.map(({ resource }) => resource / budget)), 1, Math.max(20, jobs.length) * Number.EPSILON);
  }
  expect(result.makespan).toBe(time);
}
