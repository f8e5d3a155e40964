import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solve, verify } from "../../src/solver/index.js";

const cases = readFileSync(new URL("../fixtures/cases/family.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

const AGREEMENT = 2e-6;
const withKnown = (field) => cases.filter((item) => field in item.expect).map((item) => [item.instance.id, item]);

describe("the wider model's cases", () => {
  test.each(withKnown("cost"))("%s reaches its optimum, and proves it", (_, { instance, expect: { cost } }) => {
    const result = solve(instance);
    expect(Math.abs(result.cost - cost)).toBeLessThanOrEqual(AGREEMENT * cost);
    expect(["global", "blocks"]).toContain(result.optimality);
    expect(result.lowerBound ?? cost).toBeLessThanOrEqual(cost * (1 + AGREEMENT));
    expect(verify(instance, result).violations).toEqual([]);
  });

  test.each(withKnown("minBound"))(
    "%s is infeasible below B's least cost, and solved at it",
    (_, { instance, expect: { minBound } }) => {
      const result = solve(instance);
      expect(result.status).toBe("infeasible");
      expect(result.lowerBound).toBeUndefined();
      expect(Math.abs(result.minBound / minBound - 1)).toBeLessThan(AGREEMENT);
      expect(solve({ ...instance, bound: result.minBound }).agents.B.cost).toBeLessThanOrEqual(result.minBound);
    },
  );

  test.each(withKnown("bestKnown"))("%s is within 1% of the best known", (id, { instance, expect: { bestKnown } }) => {
    const result = solve(instance);
    expect(result.cost).toBeLessThan(1.01 * bestKnown);
    expect(result.lowerBound ?? result.cost).toBeLessThanOrEqual(bestKnown * (1 + AGREEMENT));
    const mayStayOpen = instance.interleave || id.includes("-30-");
    expect(["global", "blocks", ...(mayStayOpen ? ["bounded"] : [])]).toContain(result.optimality);
    // The replay alone is wanted here, so the search that `verify` runs for comparison is cut short.
    const { violations } = verify({ ...instance, effort: 1e-6 }, result);
    expect(violations).toEqual([]);
  });
});
