import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packageFile } from "../../src/shared/package-file.js";
import { FAMILIES, generateInstances } from "../../src/solver/generate.js";
import { solve } from "../../src/solver/solve.js";
import { cleanEnvironment } from "../support/command.js";

/** These tests fetch packages. */
export const FETCHING = { timeout: 900_000 };

export const [, BASE_IMAGE, IMAGE_NODE] = /^FROM (node:([\d.]+)\S*)/m.exec(
  readFileSync(packageFile("Dockerfile"), "utf8"),
)!;

export async function run(program: string, args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const options = { env: { ...cleanEnvironment(), ...env }, maxBuffer: 2 ** 28 };
  return (await promisify(execFile)(program, args, options)).stdout;
}

/** The Node of the Dockerfile, from the npm registry. It is kept in .cache. */
export async function imageNode(): Promise<string> {
  const name = `node-${process.platform}-${process.arch}`;
  const program = packageFile(`.cache/node-${IMAGE_NODE}`);
  if (existsSync(program)) return program;
  mkdirSync(packageFile(".cache"), { recursive: true });
  const scratch = mkdtempSync(packageFile(".cache/download-"));
  await run("npm", ["install", "--prefix", scratch, "--ignore-scripts", "--no-audit", `${name}@${IMAGE_NODE}`]);
  renameSync(join(scratch, "node_modules", name, "bin/node"), program);
  rmSync(scratch, { recursive: true });
  return program;
}

/** Each bound is the least feasible one, so a power that differs in its last digit can change the status. */
export const tightBatch = () =>
  FAMILIES.flatMap((family) => [...generateInstances({ count: 100, jobs: 6, seed: 3, family })]).map((instance, i) => {
    const varied = { ...instance, kappa: 0.7 + (i % 7) / 3, interleave: i % 50 === 0, clock: "machine" as const };
    return { ...varied, bound: (solve(varied) as { minBound: number }).minBound };
  });
