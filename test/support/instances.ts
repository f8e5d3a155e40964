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

/** `id` comes first in an instance's JSON, which is where test/support/poison.cjs looks for it. */
export function poisoned(batch: ReturnType<typeof instances>, kinds: Record<number, "hang" | "exit" | "kill">) {
  return batch.map(({ id, ...rest }, index) => ({
    id: kinds[index] ? `poison-${kinds[index]}-${index}` : id,
    ...rest,
  }));
}

export function countsOf(results: { status: string }[]) {
  const counts: Record<string, number> = { solved: 0, infeasible: 0, invalid: 0, failed: 0, cancelled: 0 };
  for (const { status } of results) counts[status]++;
  return counts;
}

/** JSON Lines as releases wrote them before results had their `bound`. */
export const withoutBounds = (lines: string) => lines.replaceAll(/("minBound":[^,]+),"bound":[^,]+/g, "$1");
