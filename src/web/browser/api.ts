// All that the page gets from the server: the data in its document, and the API's answers.
import type { BatchStatus } from "../../model/batch.js";
import type { Result } from "../../model/result.js";
import { embeddedData } from "../../report/browser/dom.js";
import type { PageData } from "../data.js";

export const pageData = embeddedData<PageData>();

const KEY_STORE = "slackq-api-key";

/** A failed call, in words for the person at the page. */
export class ApiError extends Error {
  /** 0 if no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }

  /** Asking again later may work. */
  get isTemporary(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

const noAnswer = (): ApiError => new ApiError(0, "The server cannot be reached, or its answer was cut off.");

/** A proxy may answer with something other than a problem document. */
function apiErrorOf(status: number, body: string): ApiError {
  let detail: unknown;
  try {
    ({ detail } = JSON.parse(body) as { detail?: unknown });
  } catch {
    detail = undefined;
  }
  return new ApiError(status, typeof detail === "string" ? detail : `The server answered with status ${status}.`);
}

/** The key lasts as long as the tab, and travels only in a header. */
export const apiKey = {
  read: (): string | null => sessionStorage.getItem(KEY_STORE),
  keep: (key: string): void => sessionStorage.setItem(KEY_STORE, key),
  forget: (): void => sessionStorage.removeItem(KEY_STORE),
};

function authorization(): Record<string, string> {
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
  if (!response.ok) throw apiErrorOf(response.status, await response.text().catch(failed));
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
    if (event === "problem") throw apiErrorOf((JSON.parse(data) as { status: number }).status, data);
    yield JSON.parse(data) as BatchStatus;
  }
  if (event !== "end") throw noAnswer();
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** A hint, as the extension is for the command. The browser's own guess can be a type that the server refuses. */
const MEDIA_TYPES: [RegExp, string][] = [
  [/\.(jsonl|ndjson)(\.gz)?$/i, "application/x-ndjson"],
  [/\.jsonc?(\.gz)?$/i, "application/json"],
  [/\.csv(\.gz)?$/i, "text/csv"],
  [/\.tsv(\.gz)?$/i, "text/tab-separated-values"],
];

/** By XMLHttpRequest, because fetch tells nothing of an upload's progress. */
export function upload<Reply>(
  path: string,
  file: File,
  signal?: AbortSignal,
  onProgress?: (share: number) => void,
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", path);
    const type = MEDIA_TYPES.find(([pattern]) => pattern.test(file.name))?.[1] ?? "application/octet-stream";
    for (const header of Object.entries({ ...authorization(), "content-type": type }))
      request.setRequestHeader(...header);
    request.upload.addEventListener("progress", ({ loaded, total }) => onProgress?.(total > 0 ? loaded / total : 1));
    request.addEventListener("load", () => {
      if (request.status < 300) resolve(JSON.parse(request.responseText) as Reply);
      else reject(apiErrorOf(request.status, request.responseText));
    });
    request.addEventListener("error", () => {
      reject(new ApiError(0, "The upload broke off. The server cannot be reached, or the file cannot be read."));
    });
    request.addEventListener("abort", () => reject(signal?.reason as Error));
    signal?.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
