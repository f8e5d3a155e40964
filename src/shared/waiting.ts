import { setTimeout as delay } from "node:timers/promises";

/** Like a timer's promise, but an abort throws the signal's own reason. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Whether the work settled in time. It goes on either way, and its failure is the caller's to see elsewhere. */
export function settlesWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}

/** Stops waiting for work that cannot itself be aborted, such as a read from a stalled pipe. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
    if (signal.aborted) abort();
  });
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
}

export interface Scope {
  readonly signal: AbortSignal;
  abort(reason?: unknown): void;
  /** Detaches from the parents. */
  release(): void;
}

/** A signal that follows its parents. `AbortSignal.any` would do, but on Node 20 it leaks into a long-lived parent. */
export function scopeWithin(...parents: (AbortSignal | undefined)[]): Scope {
  const controller = new AbortController();
  const follow = (): void => controller.abort(parents.find((parent) => parent?.aborted)?.reason);
  for (const parent of parents) parent?.addEventListener("abort", follow, { once: true });
  if (parents.some((parent) => parent?.aborted)) follow();
  return {
    signal: controller.signal,
    abort: (reason) => controller.abort(reason),
    release: () => parents.forEach((parent) => parent?.removeEventListener("abort", follow)),
  };
}

/** Runs a duty again and again, never two at a time, until the returned function is called. Failures go to `onError`. */
export function repeat(everyMs: number, duty: () => Promise<unknown>, onError: (error: unknown) => void): () => void {
  let stopped = false;
  const tick = (): void => {
    void duty()
      .catch(onError)
      .then(() => stopped || timer.refresh());
  };
  const timer = setTimeout(tick, everyMs);
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
