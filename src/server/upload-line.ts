import { scopeWithin, unlessAborted } from "../shared/waiting.js";
import { HttpError } from "./problem.js";

/**
 * Lets a fixed number of uploads be read at a time, and the others wait their turn in order of arrival. One that waits
 * costs little: its body stays unread, so TCP holds its client back.
 */
export class UploadLine {
  readonly #places: number;
  readonly #patienceMs: number;
  readonly #waiting = new Set<() => void>();
  readonly #underWay = new Set<Promise<unknown>>();
  #taken = 0;

  constructor(places: number, patienceMs: number) {
    this.#places = places;
    this.#patienceMs = patienceMs;
  }

  /** The signals end only the wait for a place. */
  async run<Value>(upload: () => Promise<Value>, ...signals: AbortSignal[]): Promise<Value> {
    if (this.#taken < this.#places) this.#taken++;
    else await this.#waitForPlace(signals);
    const running = upload();
    this.#underWay.add(running);
    try {
      return await running;
    } finally {
      this.#underWay.delete(running);
      this.#leave();
    }
  }

  /** Resolves when the uploads under way have ended, and have cleaned up after themselves. */
  settled(): Promise<unknown> {
    return Promise.allSettled(this.#underWay);
  }

  async #waitForPlace(signals: AbortSignal[]): Promise<void> {
    const scope = scopeWithin(...signals);
    const timer = setTimeout(() => {
      const cause = `This server reads at most ${this.#places} uploads at a time`;
      scope.abort(new HttpError("too_many_uploads", `${cause}, and had no place for ${this.#patienceMs / 1000} s`));
    }, this.#patienceMs);
    let admit!: () => void;
    const admitted = new Promise<void>((resolve) => this.#waiting.add((admit = resolve)));
    try {
      await unlessAborted(admitted, scope.signal);
    } catch (error) {
      // A place that came in the same instant goes to the next in line.
      if (!this.#waiting.delete(admit)) this.#leave();
      throw error;
    } finally {
      clearTimeout(timer);
      scope.release();
    }
  }

  /** The place is handed over and never stands free, so that no newcomer can jump the line. */
  #leave(): void {
    const [admit] = this.#waiting;
    if (this.#waiting.delete(admit)) admit();
    else this.#taken--;
  }
}
