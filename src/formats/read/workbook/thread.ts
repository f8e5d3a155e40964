import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import type { Entry } from "../../../model/entry.js";
import { type ErrorCode, SlackqError } from "../../../model/errors.js";
import { workbookEntries } from "./tables.js";

export interface WorkbookJob {
  chunks: Uint8Array[];
  file?: string;
  columns?: Record<string, string>;
}

export type WorkbookReply =
  | { entries: (Omit<Entry, "text"> & { text: Uint8Array })[] }
  | { notice: string }
  | { failure: { code: ErrorCode; message: string } }
  | { done: true };

const port = parentPort!;
const { chunks, file, columns } = workerData as WorkbookJob;
const reply = (message: WorkbookReply): void => port.postMessage(message);

try {
  const source = { file, columns, onNotice: (notice: string) => reply({ notice }) };
  for await (const entries of workbookEntries(Buffer.concat(chunks.splice(0)), source)) {
    reply({ entries });
    await once(port, "message");
  }
  reply({ done: true });
} catch (error) {
  if (!(error instanceof SlackqError)) throw error;
  reply({ failure: { code: error.code, message: error.message } });
}
