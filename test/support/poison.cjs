// Preloaded into a worker, its threads and its child processes, to make chosen instances misbehave where they are
// parsed. An instance's id chooses how. The product has no hook for this: it meets a real hang, exit or kill.
const { appendFileSync, existsSync, writeSync } = require("node:fs");

const parse = JSON.parse;
const nap = new Int32Array(new SharedArrayBuffer(4));

JSON.parse = function (text, reviver) {
  const kind = typeof text === "string" && text.includes('"agents"') && /^\{"id":"poison-(\w+)/.exec(text)?.[1];
  // The poison wears off when this file appears.
  const isCured = () => existsSync(process.env.POISON_CURE ?? "");
  if (kind && !isCured()) {
    writeSync(2, `poison-${kind} has struck\n`);
    // A child process's standard error is not passed on.
    if (process.env.POISON_LOG) appendFileSync(process.env.POISON_LOG, `poison-${kind} ${process.pid}\n`);
    if (kind === "exit") process.exit(9);
    if (kind === "kill") process.kill(process.pid, "SIGKILL");
    while (kind === "hang" && !isCured()) Atomics.wait(nap, 0, 0, 10);
  }
  return parse(text, reviver);
};
