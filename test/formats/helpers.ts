import { readFileSync } from "node:fs";
import { readEntries } from "../../src/formats/read/entries.js";
import type { Source } from "../../src/formats/read/source.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import type { Entry, EntryStream } from "../../src/model/entry.js";
import type { Instance } from "../../src/model/instance.js";
import { packageFile } from "../../src/shared/package-file.js";
import type { Result, ResultError } from "../../src/model/result.js";

export const example = (name: string): Buffer => readFileSync(packageFile(`examples/${name}`));

export const paper = example("paper.jsonl")
  .toString()
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line) as Instance);

export function small(id: string | number = "small"): Instance {
  return {
    id,
    kappa: 2,
    deteriorationRate: 0.05,
    bound: 2000,
    agents: {
      A: {
        budget: 100,
        earlinessCost: 15,
        tardinessCost: 10,
        slackCost: 6,
        jobNames: ["frame", "lid"],
        workload: [
          [82, 55.5],
          [91, 96],
        ],
      },
      B: { budget: 80, earlinessCost: 7, tardinessCost: 8, slackCost: 8, workload: [13, 92, 64] },
    },
  };
}

/** Hands over the input in reads of these sizes, over and over. */
export async function* inReads(input: string | Uint8Array, sizes = [Infinity]): AsyncIterable<Uint8Array> {
  const bytes = typeof input === "string" ? Buffer.from(input) : input;
  for (let at = 0, read = 0; at < bytes.length; read++) {
    yield bytes.subarray(at, (at += sizes[read % sizes.length]));
  }
}

export async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

export async function flat(stream: EntryStream): Promise<Entry[]> {
  return (await all(stream)).flat();
}

export function entriesOf(input: string | Uint8Array, source?: Source, sizes?: number[]): Promise<Entry[]> {
  return flat(readEntries(inReads(input, sizes), source));
}

export async function resultsOf(input: string | Uint8Array, source?: Source): Promise<Result[]> {
  return (await entriesOf(input, source)).map(solveEntry);
}

export async function instancesOf(input: string | Uint8Array, source?: Source): Promise<unknown[]> {
  return (await entriesOf(input, source)).map((entry) => entry.error ?? JSON.parse(entry.text.toString()));
}

export function errorOf(result: Result): ResultError | undefined {
  return "error" in result ? result.error : undefined;
}

/** A file's instances, each as its value or its faults' messages, and what its reader had to say. */
export async function readingOf(input: string | Uint8Array, source?: Source) {
  const notices: string[] = [];
  const entries = await entriesOf(input, { ...source, onNotice: (notice) => notices.push(notice) });
  const instances = entries.map(({ text, error, errors }) =>
    error ? (errors ?? [error]).map(({ message }) => message).join("\n") : JSON.parse(text.toString()),
  );
  return { instances, notices };
}
