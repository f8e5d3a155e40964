import assert from "node:assert/strict";
import type { Instance } from "../../dist/model/instance.js";
import type { Result } from "../../dist/model/result.js";
import { frontier } from "../../dist/solver/frontier.js";
import { FAMILIES, type Family, generateInstances } from "../../dist/solver/generate.js";
import { solve } from "../../dist/solver/solve.js";
import { verify } from "../../dist/solver/verify/verify.js";
import type { Row } from "../row.js";
import { hasScipy, timeMunkres, timeScipy } from "./peers.js";
import { formatMs, formatRatio, time } from "./timing.js";

const MATRIX_FAMILIES = FAMILIES.filter((family) => family !== "list");

/** Jobs per agent, and the instances in one run. One small instance alone would train the branch predictor on itself. */
const SIZES = [
  [100, 10],
  [500, 2],
  [2000, 1],
];

export async function solverRows(): Promise<Row[]> {
  return [...matrixRows(), frontierRow()];
}

/** As a user's file gives them. All are feasible, since an infeasible one is answered from B's assignment alone. */
function instancesOf(family: Family, jobs: number, count: number): Instance[] {
  return Array.from(generateInstances({ count, jobs, seed: 1, family }), (instance) => {
    const result = solve(instance);
    const bound = result.status === "infeasible" ? result.minBound : instance.bound;
    return JSON.parse(JSON.stringify({ ...instance, bound })) as Instance;
  });
}

function assertVerified(instances: Instance[], results: Result[]): void {
  instances.forEach((instance, at) => {
    assert.equal(results[at].status, "solved");
    assert.deepEqual(verify(instance, results[at]).violations, []);
  });
}

/** What the peers compute: the weight of all jobs but the last, in the published method's sequences. */
function leastWeights(instance: Instance): number[] {
  const { kappa, deteriorationRate } = instance;
  const result = solve({ ...instance, method: "published", bound: Number.MAX_VALUE });
  assert(result.status === "solved");
  return (["A", "B"] as const).map((name) => {
    const workload = instance.agents[name].workload as number[][];
    const weights = result.agents[name].jobs.slice(0, -1).map(({ job }, position) => {
      const growth = (1 + deteriorationRate) ** (workload.length - 2 - position);
      return (growth * workload[job - 1][position] ** kappa) ** (1 / (kappa + 1));
    });
    return weights.reduce((sum, weight) => sum + weight);
  });
}

function assertSame(ours: number[], theirs: number[], peer: string): void {
  assert.equal(theirs.length, ours.length);
  ours.forEach((weight, at) =>
    assert(Math.abs(weight / theirs[at] - 1) < 1e-12, `${weight}, but ${peer} ${theirs[at]}`),
  );
}

function matrixRows(): Row[] {
  const withScipy = hasScipy();
  const cases = SIZES.flatMap(([jobs, count]) =>
    MATRIX_FAMILIES.map((family) => {
      const instances = instancesOf(family, jobs, count);
      const ours = time(() => instances.map(solve));
      assertVerified(instances, ours.answer);
      const weights = instances.flatMap(leastWeights);
      let line = `${family.padEnd(16)} n = ${String(jobs).padEnd(5)} solve ${formatMs(ours.ms / count)}`;
      const against = (peer: string, timePeer: typeof timeScipy): number => {
        const { ms, answer } = timePeer(instances);
        assertSame(weights, answer, peer);
        line += `, ${peer} ${formatMs(ms / count)} (${formatRatio(ms / ours.ms)})`;
        return ms / ours.ms;
      };
      const ratios = { scipy: withScipy ? against("SciPy", timeScipy) : NaN, munkres: against("munkres", timeMunkres) };
      console.log(line);
      return { jobs, ...ratios };
    }),
  );

  const mean = geometricMean(cases.map(({ scipy }) => scipy));
  const worstLarge = Math.min(...cases.filter(({ jobs }) => jobs >= 500).map(({ scipy }) => scipy));
  const overMunkres = cases.map(({ munkres }) => munkres);
  const worstMunkres = Math.min(...overMunkres);
  const work = "solve, validation included; 4 families × n = 100, 500, 2,000";
  return [
    {
      work,
      beside: "NumPy's powers and SciPy's linear_sum_assignment",
      measured: withScipy
        ? `${formatRatio(mean)} by geometric mean; at least ${formatRatio(worstLarge)} from n = 500`
        : "not run: python3 with NumPy and SciPy is missing",
      target: "4× by geometric mean; at least 1× from n = 500",
      met: withScipy ? mean >= 4 && worstLarge >= 1 : undefined,
    },
    {
      work,
      beside: "npm munkres",
      measured: `at least ${formatRatio(worstMunkres)}; ${formatRatio(geometricMean(overMunkres))} by geometric mean`,
      target: "faster in every case",
      met: worstMunkres > 1,
    },
  ];
}

function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

function frontierRow(): Row {
  // A fixed floor is the harder case: each point then needs its own search for the last share.
  const ratios = MATRIX_FAMILIES.flatMap((family) =>
    [undefined, 1e-4].map((minLastShare) => {
      const instance = { ...instancesOf(family, 500, 1)[0], minLastShare, bound: Number.MAX_VALUE };
      const once = time(() => solve(instance));
      const { ms, answer } = time(() => frontier(instance, { points: 200 }));
      assert(once.answer.status === "solved" && answer.status === "solved");
      assert.equal(answer.points.length, 200);
      for (const { bound, cost, order } of answer.points.filter((_, at) => at % 10 === 0)) {
        const result = solve({ ...instance, bound });
        assert(result.status === "solved");
        assert.deepEqual([result.cost, result.order], [cost, order]);
      }
      const floor = minLastShare ?? "default";
      console.log(`${family.padEnd(16)} floor ${floor}: frontier ${formatMs(ms)}, solve ${formatMs(once.ms)}`);
      return ms / once.ms;
    }),
  );
  const worst = Math.max(...ratios);
  return {
    work: "frontier, 200 points at n = 500; 4 families × 2 floors",
    beside: "one solve",
    measured: `at most ${formatRatio(worst)} the time`,
    target: "at most 3×",
    met: worst <= 3,
  };
}
