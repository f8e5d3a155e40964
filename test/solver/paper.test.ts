// The figures printed in section 5 of Zhang, Lv and Wang (2023).
import { expect, it } from "vitest";
import type { AgentSchedule, ScheduledJob } from "../../src/model/result.js";
import { example, expectClose, solved } from "./support.js";

/** A's printed times are off by about 2e-4 of their value. */
function expectPrinted(actual: number | undefined, printed: number): void {
  expectClose(actual, printed, Math.max(5e-4, 1e-4 / printed));
}

function expectColumn({ jobs }: AgentSchedule, field: Exclude<keyof ScheduledJob, "name">, printed: number[]): void {
  expect(jobs).toHaveLength(printed.length);
  jobs.forEach((job, at) => expectPrinted(job[field], printed[at]));
}

it.each([1, 2] as const)("gives the printed sequences, resources and times of Example %d", (number) => {
  const { A, B } = solved(example(number, { method: "published" })).agents;
  // The paper leaves job 7 out of A's sequence, but assigns it position 5.
  expect(A.jobs.map(({ job }) => job)).toEqual([6, 4, 2, 1, 7, 5, 3]);
  expect(B.jobs.map(({ job }) => job)).toEqual([3, 4, 2, 1, 6, 5]);
  expectColumn(A, "resource", [32.6087, 30.9295, 20.5422, 5.9009, 1.6237, 2.8368, 5.5581]);
  expectColumn(B, "resource", [29.936, 23.8381, 15.8323, 4.548, 3.6592, 2.1864]);
  expectColumn(A, "processingTime", [0.094, 0.4556, 1.6324, 4.8235, 14.3903, 44.7798, 144.0368]);
  expectColumn(B, "processingTime", [0.1886, 0.8277, 2.9301, 8.6663, 27.0924, 82.757]);
});

it("gives the printed order, costs, slacks and due dates of Example 1", () => {
  const { order, agents } = solved(example(1, { method: "published" }));
  expect(order).toBe("BA");
  expectPrinted(agents.A.publishedCost, 2500.9);
  expectPrinted(agents.B.publishedCost, 979.6931);
  expectPrinted(agents.A.slack, 148.9323);
  expectPrinted(agents.B.slack, 21.1761);
  expectColumn(agents.A, "dueDate", [149.0263, 149.3879, 150.5647, 153.7558, 163.3226, 193.7121, 292.9691]);
  expectColumn(agents.B, "dueDate", [21.3647, 22.0038, 24.1062, 29.8424, 48.2685, 103.9331]);
});

it("gives the printed costs of the order that Example 1 rejects", () => {
  const { order, agents } = solved(example(1, { method: "published", bound: 2662 }));
  expect(order).toBe("AB");
  expectPrinted(agents.A.publishedCost, 1766.1);
  expectPrinted(agents.B.publishedCost, 2661.7);
});

it("finds that order feasible and cheaper by the paper's own objective", () => {
  const { order, cost, agents, optimality } = solved(example(1));
  expect([order, cost.toFixed(3), agents.B.cost.toFixed(2), optimality]).toEqual([
    "AB",
    "555.968",
    "1999.60",
    "global",
  ]);
});

it("gives the printed order, slacks and due dates of Example 2", () => {
  const { order, agents } = solved(example(2, { method: "published" }));
  expect(order).toBe("AB");
  // Misprinted as 1633.5.
  expectPrinted(agents.B.publishedCost, 1663.5);
  expectPrinted(agents.A.slack, 35.633);
  expect(agents.B.slack).toBe(0);
  expectColumn(agents.A, "dueDate", [35.727, 36.0886, 37.2654, 40.4565, 50.0233, 80.4128, 179.6698]);
  expectColumn(agents.B, "dueDate", [0.1886, 0.8277, 2.9301, 8.6663, 27.0924, 82.757]);
});
