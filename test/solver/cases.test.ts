import { describe, expect, it } from "vitest";
import { solve } from "../../src/solver/solve.js";
import { expectClose, expectSound, readCases } from "./support.js";

describe.each(["paper", "optima", "hard"])("%s cases", (file) => {
  it.each(readCases(file).map((each) => [each.instance.id, each] as const))("%s", (_, { instance, expect: known }) => {
    const result = solve(instance);
    expectSound(instance, result);
    expect(result.status).toBe(known.status);
    if (known.minBound !== undefined) expectClose("minBound" in result ? result.minBound : NaN, known.minBound, 1e-7);
    if (result.status !== "solved") return;
    expect(result.order).toBe(known.order);
    expectClose(result.cost, known.cost, 1e-7);
    if (instance.method !== "published") return;
    expectClose(result.agents.B.cost, known.costB, 1e-7);
    for (const name of ["A", "B"] as const) {
      expectClose(result.agents[name].publishedCost, known.publishedCost?.[name], 1e-7);
      expect(result.agents[name].jobs.map(({ job }) => job)).toEqual(known.sequence?.[name]);
    }
  });
});
