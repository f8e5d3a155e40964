import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { munkres } from "munkres";
import type { Instance } from "../../dist/model/instance.js";
import { RULE, time, type Timed } from "./timing.js";

/** Every agent's workload, A before B. All instances of one case share their size, kappa and deterioration rate. */
const matricesOf = (instances: Instance[]): number[][][] =>
  instances.flatMap(({ agents }) => [agents.A.workload, agents.B.workload] as number[][][]);

export function hasScipy(): boolean {
  return spawnSync("python3", ["-c", "import numpy, scipy.optimize"]).status === 0;
}

/** Each agent's least total weight. Starting Python and handing the arrays over are not timed. */
export function timeScipy(instances: Instance[]): Timed<number[]> {
  const matrices = matricesOf(instances);
  const jobs = matrices[0].length;
  const cells = new Float64Array(matrices.length * jobs * jobs);
  matrices.flat().forEach((row, at) => cells.set(row, at * jobs));
  const { kappa, deteriorationRate } = instances[0];
  const script = fileURLToPath(new URL("scipy_peer.py", import.meta.url));
  const job = JSON.stringify({ jobs, kappa, deteriorationRate, rule: RULE });
  const { status, stdout, stderr } = spawnSync("python3", [script, job], { input: cells, encoding: "utf8" });
  if (status !== 0) throw new Error(`SciPy failed: ${stderr}`);
  return JSON.parse(stdout) as Timed<number[]>;
}

/** The same by Math.pow and the npm package munkres, with a row for each position. */
export function timeMunkres(instances: Instance[]): Timed<number[]> {
  const { kappa, deteriorationRate } = instances[0];
  const power = kappa / (kappa + 1);
  const matrices = matricesOf(instances);

  function leastWeight(workload: number[][]): number {
    const jobs = workload.length;
    const weights = Array.from({ length: jobs - 1 }, (_, position) => {
      const scale = (1 + deteriorationRate) ** ((jobs - 2 - position) / (kappa + 1));
      const row = new Float64Array(jobs);
      for (let job = 0; job < jobs; job++) row[job] = scale * workload[job][position] ** power;
      return row;
    });
    return munkres(weights).reduce((sum, [position, job]) => sum + weights[position][job], 0);
  }

  return time(() => matrices.map(leastWeight));
}
