import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { packageFile } from "../../src/shared/package-file.js";

export const SLACKQ = packageFile("dist/cli/main.js");

export interface Ended {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Without the caller's own settings, so that no test can reach a Redis that it did not start. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SLACKQ_|REDIS_URL$)/.test(name)));
}

/** Another user, with a Node and a working folder that they can reach. */
type RunAs = { node?: string; cwd?: string; uid?: number; gid?: number };

/** The built command, in a process of its own. */
export class Command {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<Ended>;
  stdout = "";
  stderr = "";
  readonly #output = new EventEmitter().setMaxListeners(0);
  #over = false;

  constructor(args: string[], env: NodeJS.ProcessEnv = {}, program = SLACKQ, { node, ...user }: RunAs = {}) {
    this.child = spawn(node ?? process.execPath, [program, ...args], {
      env: { ...cleanEnvironment(), ...env },
      ...user,
    });
    this.child.stdin.on("error", () => {});
    for (const name of ["stdout", "stderr"] as const) {
      this.child[name].setEncoding("utf8").on("data", (text) => {
        this[name] += text;
        this.#output.emit("change");
      });
    }
    this.ended = once(this.child, "close").then(([status]) => {
      this.#over = true;
      this.#output.emit("change");
      return { status, stdout: this.stdout, stderr: this.stderr };
    });
  }

  /** Waits until the stream has shown the pattern, and fails if the process ends first. */
  async says(pattern: RegExp, stream: "stdout" | "stderr" = "stderr"): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this[stream]);
      if (match) return match;
      if (this.#over) throw new Error(`The command ended without saying ${pattern}:\n${this.stderr}`);
      await once(this.#output, "change");
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  stop(signal: NodeJS.Signals = "SIGKILL"): Promise<Ended> {
    this.signal(signal);
    return this.ended;
  }
}

export type Listening = Command & { url: string };

/** Waits until a worker, started with `--metrics-port 0`, serves its metrics. */
export async function withMetricsUrl(worker: Command): Promise<Listening> {
  return Object.assign(worker, { url: (await worker.says(/"url":"(.*?)\/metrics"/))[1] });
}

/** Waits until `serve` or `up`, started with `--port 0`, listens. */
export async function withApiUrl(server: Command): Promise<Listening> {
  return Object.assign(server, { url: (await server.says(/Listening on (http:[^"]*)"/))[1] });
}

/** The sum of a metric's series, of those with the given label if one is given. */
export async function metric(url: string, name: string, label = ""): Promise<number> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n");
  const series = lines.filter((line) => line.split(/[ {]/)[0] === name && line.includes(label));
  if (series.length === 0) throw new Error(`${url} has no ${name} ${label}`);
  return series.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}
