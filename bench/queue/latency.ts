import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { promisify } from "node:util";
import { pause } from "../../src/shared/waiting.js";
import { withApiUrl } from "../../test/support/command.js";
import { succeed, writeInstances } from "../../test/support/files.js";
import { collect, instances, solved } from "../../test/support/instances.js";
import type { Row } from "../row.js";
import { type Bench, median, quantile, secondsOf, whole, withBench } from "./bench.js";

const IDLE_TRIPS = 1000;
const BUSY_TRIPS = 20;

const one = instances(1, 10);
const answer = solved(one);

export const spread = (times: number[]): string =>
  `median ${whole(median(times))} ms, worst ${whole(Math.max(...times))} ms`;

export async function roundTripsMs({ client }: Bench, count: number): Promise<number[]> {
  const times = [];
  while (times.length < count) {
    const start = performance.now();
    const results = await collect(client.results((await client.submit(one)).id));
    times.push(performance.now() - start);
    assert.deepEqual(results, answer);
  }
  return times;
}

/** How long other requests take while the largest matrix that is allowed goes through the API. */
async function besideHugeInstanceMs(bench: Bench): Promise<{ megabytes: number; times: number[] }> {
  const path = bench.path("huge.jsonl");
  await writeInstances(path, { count: 1, jobs: 2000, seed: 1, family: "uniform-real" });
  const { url } = await withApiUrl(bench.start(["serve", "--port", "0"]));
  // From another process, so that sending it does not hold up the requests that are timed.
  const upload = `fetch("${url}/v1/solve", { method: "POST", body: require("fs").readFileSync(${JSON.stringify(path)}) })
    .then((response) => response.json()).then((result) => console.log(result.status))`;
  await (await fetch(`${url}/v1/workers`)).json();
  let ended = false;
  const uploading = promisify(execFile)(process.execPath, ["-e", upload]).finally(() => (ended = true));
  const times = [];
  while (!ended) {
    times.push(1000 * (await secondsOf(async () => assert.ok(await (await fetch(`${url}/v1/workers`)).json()))));
    await pause(10);
  }
  assert.match((await uploading).stdout, /^(solved|infeasible)\n$/);
  return { megabytes: statSync(path).size / 2 ** 20, times };
}

export function latencyRows(): Promise<Row[]> {
  return withBench(async (bench) => {
    const input = await bench.smallInstances(50_000);
    await succeed(["submit", ...Array.from({ length: 10 }, () => input), "--id", "long", "--redis", bench.redis.url]);
    await bench.worker();
    const busy = await roundTripsMs(bench, BUSY_TRIPS);
    assert.equal((await bench.client.status("long")).state, "running");
    await bench.client.delete("long");

    await roundTripsMs(bench, 100);
    const idle = await roundTripsMs(bench, IDLE_TRIPS);
    const huge = await besideHugeInstanceMs(bench);
    return [
      {
        work: `one instance beside a batch of 500,000, ${BUSY_TRIPS} times`,
        beside: "",
        measured: spread(busy),
        target: "within 1 s",
        met: Math.max(...busy) <= 1000,
      },
      {
        work: `one instance on an idle queue, ${whole(IDLE_TRIPS)} times`,
        beside: "",
        measured: `median ${median(idle).toFixed(1)} ms, 99th percentile ${quantile(idle, 0.99).toFixed(1)} ms`,
        target: "",
        met: undefined,
      },
      {
        work: `an HTTP request beside an instance of ${whole(huge.megabytes)} MB`,
        beside: "",
        measured: spread(huge.times),
        target: "",
        met: undefined,
      },
    ];
  });
}
