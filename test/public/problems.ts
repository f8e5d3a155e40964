// Other people's assignment problems with known optima. Their files are not part of this project.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import type { Instance } from "../../src/model/instance.js";

/** The first three are from J. E. Beasley's OR-Library, and the others from the tests of github.com/gatagat/lap. */
const OPTIMA = {
  "assign100.txt": 305,
  "assign300.txt": 626,
  "assign500.txt": 991,
  "cost_eps.csv.gz": 224.8899507294651,
  "dense_100_int_hard.csv.gz": 11399,
};

/** Both formats give the costs row by row; the OR-Library's puts the size first. */
function readCosts(path: string): number[][] {
  const isCsv = path.endsWith(".gz");
  const text = (isCsv ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString().trim();
  const costs = text
    .split(/[\s,]+/)
    .slice(isCsv ? 0 : 1)
    .map(Number);
  const size = Math.sqrt(costs.length);
  if (!Number.isInteger(size)) throw new Error(`${path} does not hold a square matrix`);
  return Array.from({ length: size }, (_, row) => costs.slice(row * size, (row + 1) * size));
}

/**
 * With kappa 1 and no deterioration a weight is the root of a workload. One more job, too heavy for any position but
 * an added last one, leaves the others exactly the problem given. With 1 unit of resource, their span is its optimum squared.
 */
function instanceOf(id: string, costs: number[][]): Instance {
  const workload = [...costs.map((row) => [...row.map((cost) => cost ** 2), 1]), [...costs.map(() => 1e12), 1]];
  const rates = { budget: 2, earlinessCost: 1, tardinessCost: 1, slackCost: 1 };
  const agents = { A: { ...rates, workload }, B: { ...rates, workload: [1] } };
  return { id, kappa: 1, deteriorationRate: 0, bound: 1e30, minLastShare: 0.5, agents };
}

export const missingFiles = (folder: string): string[] =>
  Object.keys(OPTIMA).filter((file) => !existsSync(join(folder, file)));

export function publicProblems(folder: string): { instance: Instance; expectedCost: number }[] {
  return Object.entries(OPTIMA).map(([file, optimum]) => ({
    instance: instanceOf(file, readCosts(join(folder, file))),
    expectedCost: optimum ** 2,
  }));
}
