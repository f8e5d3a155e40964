import { build, type BuildOptions } from "esbuild";
import { expect } from "vitest";
import { packageFile } from "../../src/shared/package-file.js";
import { frontier, solve, verify } from "../../src/solver/index.js";
import { paper } from "../formats/helpers.js";

/** A matrix needs the WebAssembly, and a long meta is measured in bytes. */
const cases = [
  { ...paper[0], meta: { note: "é".repeat(1500) } },
  { ...paper[0], meta: { note: "é".repeat(2500) } },
  { ...paper[0], clock: "machine" as const, interleave: true },
];

/** What the bundle's program logs, as JSON. */
export const BUNDLED_ANSWERS = cases.map((one) => [solve(one), verify(one, solve(one)), frontier(one, { points: 3 })]);

/** A user's program in one file, with the built package found by its name. */
export async function bundled(options: BuildOptions): Promise<string> {
  const contents = `import { frontier, solve, verify } from "slackq/solver";
    const answers = ${JSON.stringify(cases)}.map((one) => [solve(one), verify(one, solve(one)), frontier(one, { points: 3 })]);
    console.log(JSON.stringify(answers));`;
  const stdin = { contents, resolveDir: packageFile("") };
  const { outputFiles, warnings } = await build({ ...options, stdin, bundle: true, write: false });
  if (warnings.length > 0) throw new Error(warnings[0].text);
  return outputFiles[0].text;
}

/** Matches to nine digits: a host's own powers may differ in the last one. */
export function nearly(value: unknown): unknown {
  if (typeof value === "number") return expect.closeTo(value, 9 - Math.log10(Math.max(1, Math.abs(value))));
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(nearly);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, nearly(item)]));
}
