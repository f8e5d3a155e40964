import { on } from "node:events";
import { Worker } from "node:worker_threads";
import type { EntryStream } from "../../../model/entry.js";
import { SlackqError } from "../../../model/errors.js";
import type { Bytes } from "../bytes.js";
import type { TableSource } from "../table/assemble.js";
import { MAX_WORKBOOK_BYTES, MAX_WORKBOOK_HEAP_MB, workbookTooLarge } from "./limits.js";
import type { WorkbookJob, WorkbookReply } from "./thread.js";

/** The same file from `src` and `dist` alike. */
const THREAD_FILE = "../../../../dist/formats/read/workbook/thread.js";

/** Parses in a thread of its own, which hands over one group at a time. */
export async function* readWorkbook(bytes: Bytes, { file, columns, onNotice }: TableSource): EntryStream {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > MAX_WORKBOOK_BYTES) throw workbookTooLarge(file, `${MAX_WORKBOOK_BYTES / 2 ** 20} MB`);
    chunks.push(new Uint8Array(chunk));
  }
  const thread = new Worker(new URL(THREAD_FILE, import.meta.url), {
    workerData: { chunks, file, columns } satisfies WorkbookJob,
    transferList: chunks.map((chunk) => chunk.buffer),
    resourceLimits: { maxOldGenerationSizeMb: MAX_WORKBOOK_HEAP_MB },
    // Flags such as --input-type are meant for the main script, and would stop the thread from starting.
    execArgv: [],
  });
  try {
    for await (const [reply] of on(thread, "message", { close: ["exit"] }) as AsyncIterable<[WorkbookReply]>) {
      if ("done" in reply) return;
      if ("failure" in reply) throw new SlackqError(reply.failure.code, reply.failure.message);
      if ("notice" in reply) {
        onNotice?.(reply.notice);
        continue;
      }
      yield reply.entries.map(({ text, ...entry }) => ({
        text: Buffer.from(text.buffer, text.byteOffset, text.length),
        ...entry,
      }));
      thread.postMessage("next");
    }
    throw new Error("The thread that reads the workbook ended early");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw workbookTooLarge(file, `as much as fits in ${MAX_WORKBOOK_HEAP_MB} MB of memory`);
  } finally {
    await thread.terminate();
  }
}
