import { readFileSync } from "node:fs";
import { type Instance, MAX_INTERLEAVED_JOBS } from "../../src/model/instance.js";
import type { SolvedResult } from "../../src/model/result.js";
import { frontier } from "../../src/solver/frontier.js";
import { FAMILIES, type Family, generateInstances } from "../../src/solver/generate.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import type { Row } from "../row.js";
import { formatMs, median, timed } from "./timing.js";

interface Task {
  instance: Instance;
  /** The optimum, or the least cost that another program found. */
  known?: number;
}

interface Target {
  mostMs: number;
  /** The least part of the instances that must be proven. */
  proven: number;
  medianGap: number;
}

/** With bounds spread evenly, on a log scale, over the range in which they matter. */
function generated(jobs: number, count: number, families: readonly Family[] = FAMILIES): Task[] {
  return families.flatMap((family, which) =>
    Array.from(generateInstances({ count, jobs, seed: 1, family }), (given, at) => {
      const curve = frontier({ ...given, clock: "machine" }, { points: 2 });
      if (curve.status !== "solved") throw new Error(`${given.id} has no frontier`);
      const place = (at + (which + 0.5) / families.length) / count;
      const bound = curve.minBound ** (1 - place) * curve.maxBound ** place;
      return { instance: { ...given, clock: "machine", interleave: true, bound } as const };
    }),
  );
}

function stored(leastJobs: number, mostJobs: number): Task[] {
  const text = readFileSync(new URL("../../test/fixtures/cases/interleaved.jsonl", import.meta.url), "utf8");
  const cases = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as { instance: Instance; expect: Record<string, number> });
  return cases
    .filter(
      ({ instance }) => instance.agents.A.workload.length >= leastJobs && instance.agents.A.workload.length <= mostJobs,
    )
    .map(({ instance, expect }) => ({ instance, known: expect.cost ?? expect.bestKnown }));
}

function measure({ instance, known }: Task): { ms: number; multiple: number; gap: number } {
  const blocksMs = median(Array.from({ length: 9 }, () => timed(() => solve({ ...instance, interleave: false }))[0]));
  const [ms, result] = timed(() => solve(instance) as SolvedResult);
  if (!verify({ ...instance, effort: 1e-9 }, result).valid) throw new Error(`${instance.id} does not replay`);
  if (known && result.cost > known * (1 + 1e-7)) throw new Error(`${instance.id} costs ${result.cost}, not ${known}`);
  return {
    ms,
    multiple: ms / blocksMs,
    gap: result.optimality === "global" ? 0 : 1 - result.lowerBound! / result.cost,
  };
}

function rowOf(work: string, tasks: Task[], target: Target): Row {
  const runs = tasks.map(measure);
  const [times, gaps] = [runs.map(({ ms }) => ms), runs.map(({ gap }) => gap)];
  const proven = gaps.filter((gap) => gap === 0).length;
  const percent = (gap: number): string => `${Number((100 * gap).toFixed(2))}%`;
  const measured =
    `${proven} of ${runs.length} proven, gap at most ${percent(Math.max(...gaps))}; median ${formatMs(median(times))}, ` +
    `${Math.round(median(runs.map(({ multiple }) => multiple)))}×; at most ${formatMs(Math.max(...times))}`;
  console.log(`  ${work}: ${measured}`);
  return {
    work: `interleaved, ${work}`,
    beside: "one solve with blocks",
    measured,
    target: `${percent(target.proven)} proven, median gap ${percent(target.medianGap)}, ${formatMs(target.mostMs)}`,
    met:
      proven >= target.proven * runs.length && median(gaps) <= target.medianGap && Math.max(...times) <= target.mostMs,
  };
}

export function interleavingRows(): Promise<Row[]> {
  // Warms up.
  for (const task of generated(20, 4)) measure(task);
  const most = MAX_INTERLEAVED_JOBS;
  return Promise.resolve([
    rowOf("up to 7 + 7", [...stored(1, 7), ...generated(7, 40)], { mostMs: 1000, proven: 1, medianGap: 0 }),
    rowOf("10 + 10", [...stored(10, 10), ...generated(10, 40)], { mostMs: 2000, proven: 0.75, medianGap: 0 }),
    rowOf("30 + 30", [...stored(30, 30), ...generated(30, 12)], { mostMs: 3000, proven: 0, medianGap: 0.05 }),
    rowOf("100 + 100", [...stored(100, 100), ...generated(100, 3)], { mostMs: 10_000, proven: 0, medianGap: 0.05 }),
    rowOf(`lists of ${most} + ${most}`, generated(most, 8, ["list"]), { mostMs: 25_000, proven: 0, medianGap: 0.05 }),
  ]);
}
