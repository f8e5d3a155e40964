import { expect, test } from "vitest";
import { reportOfResults } from "../../src/report/batch-report.js";

/** A row of costs for each instance, with null where it is infeasible. */
function sweepResults(costs: (number | null)[][], idOf?: (place: number) => string | undefined) {
  return costs.flatMap((row, place) =>
    row.map((cost, at) => ({
      index: place * row.length + at,
      id: idOf?.(place),
      varied: { kappa: 2, bound: 10 * (at + 1) },
      ...(cost === null
        ? { status: "infeasible", message: "", minBound: 1 }
        : { status: "solved", cost, order: "AB", agents: { A: { sequence: [1] }, B: { sequence: [1] } } }),
    })),
  );
}

async function reportOf(results: unknown[]) {
  async function* groups() {
    yield results as never[];
  }
  return reportOfResults(groups());
}

const COSTS = [
  [null, 9, 1],
  [8, 7, 2],
  [null, null, 3],
  [null, 5, 4],
  [6, 6, 5],
];

test("a sweep replaces the spread, and its medians rank the infeasible last", async () => {
  const { spread, sweep } = await reportOf(sweepResults(COSTS, (place) => `plan ${place}`));
  expect(spread).toBeUndefined();
  expect(sweep).toMatchObject({ paths: ["bound"], combinations: [[10], [20], [30]], isCut: false });
  expect(sweep!.medians).toEqual([
    { at: 0, solved: 2, infeasible: 3, lowerQuartile: 8 },
    { at: 1, solved: 4, infeasible: 1, lowerQuartile: 6, cost: 7, upperQuartile: 9 },
    { at: 2, solved: 5, infeasible: 0, lowerQuartile: 2, cost: 3, upperQuartile: 4 },
  ]);
});

test.each([
  ["their own ids", (place: number) => `plan ${place}`, "plan 1"],
  ["no ids", () => undefined, "Instance 1"],
  ["one id", () => "plan", "plan, from #3"],
])("instances with %s are told apart, also among only the solved results", async (_, idOf, second) => {
  const { sweep } = await reportOf(sweepResults(COSTS, idOf).filter(({ status }) => status === "solved"));
  expect(sweep!.instances.map(({ points }) => points.map(({ cost }) => cost))).toEqual(
    COSTS.map((row) => row.filter(Boolean)),
  );
  expect(sweep!.instances[1].name).toBe(second);
});

test("a large sweep lists whole instances, and its medians cover all", async () => {
  const { sweep } = await reportOf(sweepResults(Array.from({ length: 7001 }, (_, place) => [place, 1, 1])));
  expect(sweep).toMatchObject({ isCut: true, medians: [{ solved: 7001, cost: 3500 }, {}, {}] });
  expect(new Set(sweep!.instances.map(({ points }) => points.length))).toEqual(new Set([3]));
});

test("one value, or results that vary different fields, keep the spread", async () => {
  const [first, ...others] = sweepResults([[1, 2, 3]]);
  for (const results of [sweepResults([[1], [2]]), [...others, { ...first, varied: undefined }]]) {
    expect(await reportOf(results)).toMatchObject({ sweep: undefined, spread: { least: 1 } });
  }
});
