// The wider model on one thread: the stored cases, and random instances of the same kinds.
import { readFileSync } from "node:fs";
import { OBJECTIVES } from "../../src/model/choices.js";
import type { GeneralAgent, GeneralInstance } from "../../src/model/instance.js";
import type { SolvedResult } from "../../src/model/result.js";
import { drawer, WORKLOADS } from "../../src/solver/random-jobs.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import type { Row } from "../row.js";
import { formatMs, formatRatio, median, time, timed } from "./timing.js";

interface Task {
  instance: GeneralInstance;
  /** The optimum, or the least cost that another program found. */
  known?: number;
}

/** `mix` has each field by chance, and any objective. `limits` has the paper's cost, with fixed times and limits. */
type Kind = "mix" | "limits";

const draw = drawer(19, 1);
const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(draw(0, items.length))];

function randomAgent(jobs: number, kind: Kind): GeneralAgent {
  const isMix = kind === "mix";
  const has = (chance: number): boolean => draw(0, 1) < chance;
  const perJob = (least: number, most: number): number[] => Array.from({ length: jobs }, () => draw(least, most));
  const mean = draw(25, 55);
  const agent: GeneralAgent = {
    objective: isMix ? pick(OBJECTIVES) : "slackMax",
    earlinessCost: draw(1, 12),
    tardinessCost: draw(1, 12),
    slackCost: draw(1, 6),
    ...WORKLOADS[pick(["list", "learning-perjob", "learning-noisy", "uniform-real"] as const)](jobs, draw),
  };
  if (!isMix || has(0.7)) agent.budget = jobs * mean;
  if (!isMix || has(0.5)) agent.fixedTime = perJob(0, 2);
  if (!isMix || !agent.budget || has(0.4)) agent.minResource = perJob(0.2 * mean, 0.8 * mean);
  if (!isMix || has(0.4)) agent.maxResource = perJob(0.9 * mean, 1.6 * mean);
  if (!agent.budget || (isMix && has(0.3))) agent.resourcePrice = perJob(0.05, 0.5);
  if (isMix && has(0.5)) agent.deteriorationRate = perJob(0, 3 / jobs);
  return agent;
}

/** With bounds spread evenly, on a log scale, over the range in which they matter. */
function generated(count: number, jobs: number, kind: Kind, layout: "one" | "blocks" | "interleaved"): Task[] {
  return Array.from({ length: count }, (_, at) => {
    const rates = { kappa: pick([0.5, 1, 2]), deteriorationRate: pick([0, 0.3 / jobs, 2 / jobs]) };
    const alone = { id: `${layout}-${jobs}-${at}`, ...rates, agents: { A: randomAgent(jobs, kind) } };
    if (layout === "one") return { instance: alone };
    const both = {
      ...alone,
      clock: pick(["agent", "machine"] as const),
      agents: { ...alone.agents, B: randomAgent(jobs, kind) },
    };
    const free = solve({ ...both, bound: 1e308, effort: 0.01 }) as SolvedResult;
    const bound = free.minBound * (free.agents.B.cost / free.minBound) ** ((at + 0.5) / count);
    return { instance: { ...both, bound, interleave: layout === "interleaved" } };
  });
}

function stored(id: RegExp): Task[] {
  const lines = readFileSync(new URL("../../test/fixtures/cases/family.jsonl", import.meta.url), "utf8")
    .trim()
    .split("\n");
  return lines
    .map((line) => JSON.parse(line) as { instance: GeneralInstance; expect: Record<string, number> })
    .map(({ instance, expect }) => ({ instance, known: expect.cost ?? expect.bestKnown }))
    .filter(({ instance, known }) => id.test(`${instance.id}`) && known !== undefined);
}

function measure({ instance, known }: Task): { ms: number; gap: number; excess: number } {
  const [ms, result] = timed(() => solve(instance) as SolvedResult);
  if (!verify({ ...instance, effort: 1e-9 }, result).valid) throw new Error(`${instance.id} does not replay`);
  const gap = result.optimality === "bounded" ? 1 - result.lowerBound! / result.cost : 0;
  return { ms, gap, excess: known ? Math.max(0, result.cost / known - 1) : 0 };
}

const percent = (fraction: number): string => `${Number((100 * fraction).toFixed(2))}%`;

function rowOf(work: string, tasks: Task[], target: { ms: number; gap?: number; medianGap?: number }): Row {
  const runs = tasks.map(measure);
  const [times, gaps] = [runs.map(({ ms }) => ms), runs.map(({ gap }) => gap)];
  const excess = Math.max(...runs.map((run) => run.excess));
  const measured =
    `${gaps.filter((gap) => gap === 0).length} of ${runs.length} proven, gap median ${percent(median(gaps))} and at most ` +
    `${percent(Math.max(...gaps))}, at most ${percent(excess)} above the best known; ` +
    `median ${formatMs(median(times))}, at most ${formatMs(Math.max(...times))}`;
  console.log(`  ${work}: ${measured}`);
  const { ms, gap = 1, medianGap = 1 } = target;
  const wanted =
    gap < 1 ? `gap at most ${percent(gap)}` : medianGap < 1 ? `median gap ${percent(medianGap)}` : "any gap";
  return {
    work,
    beside: "the best known cost",
    measured,
    target: `${wanted}, ${formatMs(ms)}`,
    met:
      Math.max(...gaps) <= gap &&
      median(gaps) <= medianGap &&
      Math.max(...times) <= ms &&
      excess <= (gap === 0 ? 2e-6 : 0.01),
  };
}

function sortingRow(): Row {
  const [small, large] = [10_000, 100_000].map((jobs) => {
    const agent = (): GeneralAgent => ({
      budget: 40 * jobs,
      earlinessCost: 3,
      tardinessCost: 8,
      slackCost: 2,
      workload: Array.from({ length: jobs }, () => draw(1, 100)),
      deteriorationRate: Array.from({ length: jobs }, () => draw(0, 3 / jobs)),
    });
    const given = { kappa: 2, clock: "machine", agents: { A: agent(), B: agent() } } as const;
    const bound = 1.001 * (solve({ ...given, bound: 0 }) as SolvedResult).minBound;
    const { ms, answer } = time(() => solve({ ...given, bound }) as SolvedResult);
    if (answer.optimality !== "blocks") throw new Error(`${jobs} jobs were not solved by sorting`);
    return ms;
  });
  const measured = `${formatRatio(large / small)} the time, ${formatMs(large)}`;
  console.log(`  own rates, lists of 100,000 + 100,000: ${measured}`);
  return {
    work: "own rates, lists of 100,000 + 100,000",
    beside: "10,000 + 10,000",
    measured,
    target: "at most 15×",
    met: large <= 15 * small,
  };
}

export function generalRows(): Promise<Row[]> {
  // Warms up.
  for (const task of [...generated(20, 10, "mix", "blocks"), ...generated(10, 6, "mix", "interleaved")]) measure(task);
  const inBlocks = (jobs: number, count: number): Task[] => [
    ...stored(new RegExp(`^(one|limits|rates)-${jobs}-`)),
    ...generated(count, jobs, "mix", "one"),
    ...generated(2 * count, jobs, "mix", "blocks"),
  ];
  const interleaved = (jobs: number, count: number): Task[] => [
    ...stored(new RegExp(`^interleaved-${jobs}-`)),
    ...generated(count, jobs, "mix", "interleaved"),
  ];
  return Promise.resolve([
    rowOf("cases with a known optimum", stored(/^[a-z-]+-\d+$/), { ms: 1000, gap: 0 }),
    rowOf("one agent or blocks, 10 jobs each", inBlocks(10, 100), { ms: 1000, gap: 0 }),
    rowOf("one agent or blocks, 30 jobs each", inBlocks(30, 10), { ms: 3000, medianGap: 0.01 }),
    rowOf("interleaved, 10 + 10", interleaved(10, 30), { ms: 3000 }),
    rowOf("interleaved, 30 + 30", interleaved(30, 10), { ms: 3000 }),
    rowOf("limits and fixed times, 100 + 100", generated(20, 100, "limits", "blocks"), { ms: 2000, gap: 1e-4 }),
    rowOf("blocks, 250 + 250", generated(4, 250, "mix", "blocks"), { ms: 6000 }),
    sortingRow(),
  ]);
}
