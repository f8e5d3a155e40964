// Builds the instances of one range of buckets, for `buildInThreads`.
import { parentPort, workerData } from "node:worker_threads";
import { SlackqError } from "../../../model/errors.js";
import { collectNotices } from "../source.js";
import type { BuildJob, BuildMessage, ScratchCall } from "./build-in-threads.js";
import { buildInstances } from "./build.js";
import type { Scratch, SpilledRun } from "./scratch.js";

const port = parentPort!;
const send = (message: BuildMessage): void => port.postMessage(message);
const waiting = new Map<number, (answer: SpilledRun) => void>();
let calls = 0;

port.on("message", ([call, answer]: [number, SpilledRun]) => {
  waiting.get(call)!(answer);
  waiting.delete(call);
});

function ask(call: ScratchCall): Promise<SpilledRun> {
  return new Promise((resolve) => {
    waiting.set(++calls, resolve);
    send({ ...call, call: calls });
  });
}

const scratch: Scratch = {
  write: (bytes) => ask({ write: bytes }),
  async read(run, start, into) {
    // A load lies in shared memory, which the other thread fills where it is.
    const shared = into.buffer instanceof SharedArrayBuffer ? into : new Uint8Array(new SharedArrayBuffer(into.length));
    await ask({ read: run, start, into: shared });
    if (shared !== into) into.set(shared);
  },
};

const { rowRuns, buckets, loadBytes, columns } = workerData as BuildJob;
const { notices, onNotice } = collectNotices();
try {
  send({ built: await buildInstances(scratch, rowRuns, buckets, { columns, onNotice }, loadBytes), notices });
} catch (error) {
  if (!(error instanceof SlackqError)) throw error;
  send({ failure: { code: error.code, message: error.message } });
}
