import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { packageFile } from "../../src/shared/package-file.js";
import type { Ended } from "../support/command.js";
import { stopped } from "../support/fixtures.js";

interface Options {
  env?: NodeJS.ProcessEnv;
  input?: string;
}

/** Runs one of the system's programs in the project's folder. */
export function run([program, ...args]: string[], { env, input = "" }: Options = {}): Promise<Ended> {
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { cwd: packageFile("."), env }, (error, stdout, stderr) =>
      typeof error?.code === "string" ? reject(error) : resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin!.on("error", () => {}).end(input);
  });
}

/** Starts a server that is stopped with the test, and waits until it has printed `ready`. */
export async function useServer([program, ...args]: string[], ready: string, { env }: Options = {}) {
  const child = spawn(program, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  const server = stopped({ stop: (signal: NodeJS.Signals = "SIGKILL") => (child.kill(signal), closed) });
  let output = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (bytes) => (output += bytes).includes(ready) && resolve(undefined));
    }
    closed.then(() => reject(new Error(`${program} ended before it was ready:\n${output}`)), reject);
  });
  return server;
}
