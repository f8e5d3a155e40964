// Preloaded into a worker, its threads and its child processes, to make chosen instances misbehave where they are
// parsed. An instance's id chooses how. The product has no hook for this: it meets a real hang, exit or kill.
const { appendFileSync, existsSync, writeSync } = require("node:fs");

const nap = new Int32Array(new SharedArrayBuffer(4));
// The poison wears off when this file appears.
const isCured = () => existsSync(process.env.POISON_CURE ?? "");

function strike(kind) {
  if (!kind || isCured()) return;
  writeSync(2, `poison-${kind} has struck\n`);
  // A child process's standard error is not passed on.
  if (process.env.POISON_LOG) appendFileSync(process.env.POISON_LOG, `poison-${kind} ${process.pid}\n`);
  if (kind === "exit") process.exit(9);
  if (kind === "kill") process.kill(process.pid, "SIGKILL");
  while (kind === "hang" && !isCured()) Atomics.wait(nap, 0, 0, 10);
}

// The fast reader decodes an instance's id by itself.
const { toString } = Buffer.prototype;
Buffer.prototype.toString = function (encoding, start, end) {
  const text = toString.call(this, encoding, start, end);
  if (encoding === "latin1" && start === '{"id":"'.length) strike(/^poison-(\w+)/.exec(text)?.[1]);
  return text;
};

const { parse } = JSON;
JSON.parse = function (text, reviver) {
  strike(typeof text === "string" && text.includes('"agents"') && /^\{"id":"poison-(\w+)/.exec(text)?.[1]);
  return parse(text, reviver);
};
