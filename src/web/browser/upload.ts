import { authorization, Refusal, refusalOf } from "./api.js";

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
      else reject(refusalOf(request.status, request.responseText));
    });
    request.addEventListener("error", () => {
      reject(new Refusal(0, "The upload broke off. The server cannot be reached, or the file cannot be read."));
    });
    request.addEventListener("abort", () => reject(signal?.reason as Error));
    signal?.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
