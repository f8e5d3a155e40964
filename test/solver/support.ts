import { readFileSync } from "node:fs";
import { expect } from "vitest";
import type { Instance } from "../../src/shared/instance.js";

export interface Case {
  instance: Instance;
  expect: {
    status: string;
    order?: string;
    cost?: number;
    costB?: number;
    minBound?: number;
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
