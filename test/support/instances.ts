import { generateInstances } from "../../src/solver/generate.js";
import { solve } from "../../src/solver/solve.js";

export function instances(count: number, jobs = 3, seed = 1) {
  return [...generateInstances({ count, jobs, seed, family: "uniform-int" })];
}

export const jsonLines = (values: unknown[]) => values.map((value) => `${JSON.stringify(value)}\n`).join("");

export const parseLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The results that a batch must have, by the library's `solve`. */
export function solved(batch: unknown[]) {
  return batch.map((instance, index) => ({ ...solve(instance as never), index }));
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
