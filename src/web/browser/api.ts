import type { BatchStatus } from "../../model/batch.js";
import type { Result } from "../../model/result.js";

const KEY_STORE = "slackq-api-key";

/** A failed call, in words for the person at the page. */
export class Refusal extends Error {
  /** 0 if no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }

  /** Asking again later may work. */
  get isPassing(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

const noAnswer = (): Refusal => new Refusal(0, "The server cannot be reached, or its answer was cut off.");

/** A proxy may answer with something other than a problem document. */
export function refusalOf(status: number, body: string): Refusal {
  let detail: unknown;
  try {
    ({ detail } = JSON.parse(body) as { detail?: unknown });
  } catch {
    detail = undefined;
  }
  return new Refusal(status, typeof detail === "string" ? detail : `The server answered with status ${status}.`);
}

/** The key lasts as long as the tab, and travels only in a header. */
export const apiKey = {
  read: (): string | null => sessionStorage.getItem(KEY_STORE),
  keep: (key: string): void => sessionStorage.setItem(KEY_STORE, key),
  forget: (): void => sessionStorage.removeItem(KEY_STORE),
};

export function authorization(): Record<string, string> {
  const key = apiKey.read();
  return key === null ? {} : { authorization: `Bearer ${key}` };
}

/** Passes an abort on as it is, and words every other failure of the network. */
function failed(error: unknown): never {
  throw error instanceof DOMException && error.name === "AbortError" ? error : noAnswer();
}

/** Paths are relative, so that the page also works under a proxy's prefix. */
export const batchPath = (id: string): string => `v1/batches/${encodeURIComponent(id)}`;

export async function call(path: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(path, { ...init, headers: authorization(), cache: "no-store" }).catch(failed);
  if (!response.ok) throw refusalOf(response.status, await response.text().catch(failed));
  return response;
}

export async function json<Reply>(path: string, init?: RequestInit): Promise<Reply> {
  return (await (await call(path, init)).json().catch(failed)) as Reply;
}

/** The lines of a reply as they arrive. EventSource would not do for events, since it cannot send the key. */
async function* lines(path: string, signal: AbortSignal): AsyncGenerator<string, void> {
  const reader = (await call(path, { signal })).body!.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let read = await reader.read().catch(failed); !read.done; read = await reader.read().catch(failed)) {
    const [rest, ...others] = read.value.split("\n");
    unfinished += rest;
    for (const next of others) {
      signal.throwIfAborted();
      yield unfinished;
      unfinished = next;
    }
  }
}

export async function* results<Item = Result>(path: string, signal: AbortSignal): AsyncGenerator<Item, void> {
  let isWhole = false;
  for await (const line of lines(`${path}&markers=true`, signal)) {
    if (line.startsWith('{"end":')) isWhole = true;
    else if (line !== "") yield JSON.parse(line) as Item;
  }
  if (!isWhole) throw noAnswer();
}

/** The batch's status on each change, up to and including its end. */
export async function* statuses(id: string, signal: AbortSignal): AsyncGenerator<BatchStatus, void> {
  let event = "";
  for await (const line of lines(`${batchPath(id)}/events`, signal)) {
    if (line.startsWith("event: ")) event = line.slice("event: ".length);
    if (!line.startsWith("data: ")) continue;
    const data = line.slice("data: ".length);
    if (event === "problem") throw refusalOf((JSON.parse(data) as { status: number }).status, data);
    yield JSON.parse(data) as BatchStatus;
  }
  if (event !== "end") throw noAnswer();
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
