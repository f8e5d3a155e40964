import assert from "node:assert/strict";
import { once } from "node:events";
import { createReadStream, rmSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import { pipeline } from "node:stream/promises";
import { packageFile } from "../../src/shared/package-file.js";
import { type Command, withApiUrl } from "../../test/support/command.js";
import { fingerprint, succeed } from "../../test/support/files.js";
import type { Row } from "../row.js";
import { type Bench, whole, withBench } from "./bench.js";

const FILE_INSTANCES = 100_000;
export const PEAK = { NODE_OPTIONS: `--require ${JSON.stringify(packageFile("bench/queue/peak-memory.cjs"))}` };

export async function peakMb(command: Command): Promise<number> {
  const { status, stderr } = await command.ended;
  assert.equal(status, 0, stderr);
  return Number(/peak (\d+) kB/.exec(stderr)![1]) / 1024;
}

async function throughApi(bench: Bench, files: string[]): Promise<{ api: number; results: object }> {
  const server = await withApiUrl(bench.start(["serve", "--port", "0"], PEAK));
  const upload = request(`${server.url}/v1/batches?id=http`, { method: "POST" });
  async function* body(): AsyncIterable<Buffer> {
    for (const file of files) yield* createReadStream(file);
  }
  const [[accepted]] = await Promise.all([once(upload, "response"), pipeline(body, upload)]);
  assert.equal((accepted as IncomingMessage).resume().statusCode, 202);
  const [download] = await once(request(`${server.url}/v1/batches/http/results?follow=true`).end(), "response");
  const results = await fingerprint(download);
  await bench.client.delete("http");
  server.signal("SIGTERM");
  return { api: await peakMb(server), results };
}

/** Fresh processes take the file, named `repeats` times, from end to end. */
async function peaksMb(bench: Bench, input: string, repeats: number): Promise<Record<string, number>> {
  const files = Array.from({ length: repeats }, () => input);
  const output = bench.path("results.jsonl");
  const written = (): Promise<object> => fingerprint(output).finally(() => rmSync(output));
  await succeed(["solve", ...files, "-o", output]);
  const truth = await written();

  const worker = await bench.worker([], PEAK);
  const producer = await peakMb(bench.start(["submit", ...files, "--id", "b"], PEAK));
  const reader = await peakMb(bench.start(["results", "b", "--follow", "-o", output], PEAK));
  assert.deepEqual(await written(), truth);
  await bench.client.delete("b");
  const { api, results } = await throughApi(bench, files);
  assert.deepEqual(results, truth);
  worker.signal("SIGTERM");
  return { producer, worker: await peakMb(worker), reader, API: api };
}

export function memoryRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const input = await bench.smallInstances(FILE_INSTANCES);
    const [few, many] = [await peaksMb(bench, input, 1), await peaksMb(bench, input, 10)];
    return Object.keys(few).map((role) => ({
      work: `${role}'s peak memory at 1,000,000 instances: ${whole(many[role])} MB`,
      beside: `at 100,000: ${whole(few[role])} MB`,
      measured: `${(many[role] / few[role]).toFixed(2)}×`,
      target: "at most 1.5×",
      met: many[role] / few[role] <= 1.5,
    }));
  });
}
