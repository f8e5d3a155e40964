import { Piscina } from "piscina";
import type { Verdict } from "../../formats/write/verdicts.js";
import { messageOf } from "../../model/errors.js";
import { packageFile } from "../../shared/package-file.js";
import { judgeResults, type JudgeTask, type Label, labelResults, type Parcel } from "./tasks.js";

/** Runs the tasks of verifying. The first of each kind runs in this thread, so that a small file waits for no other. */
export class VerifierPool {
  readonly #threads: Piscina | undefined;
  readonly #begun = new Set<string>();
  readonly #report: (error: unknown) => void;
  #closed = false;

  constructor(threads: number, onThreadError?: (message: string) => void) {
    this.#report = (error) => onThreadError?.(`A verifier thread failed: ${messageOf(error)}`);
    if (threads === 1) return;
    const filename = packageFile("dist/pool/verify/tasks.js");
    this.#threads = new Piscina({
      filename,
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: Infinity,
      recordTiming: false,
    });
    // This is a thread that died idle. One that dies with a task rejects that task.
    this.#threads.on("error", this.#report);
  }

  async label(parcel: Parcel): Promise<Label[]> {
    // What is parsed already would take longer to send than to label.
    return Array.isArray(parcel) ? labelResults(parcel) : this.#run("labelResults", labelResults, parcel);
  }

  judge(task: JudgeTask): Promise<Verdict[]> {
    return this.#run("judgeResults", judgeResults, task);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#threads?.destroy();
  }

  async #run<Task, Value>(name: string, work: (task: Task) => Value, task: Task): Promise<Value> {
    const isFirst = !this.#begun.has(name);
    this.#begun.add(name);
    if (!this.#threads || isFirst) return work(task);
    return this.#threads.run(task, { name }).catch((error: unknown) => {
      if (this.#closed) throw error;
      // An error loses its code between threads, so it is met again here. One that is not was the thread's own.
      const value = work(task);
      this.#report(error);
      return value;
    });
  }
}
