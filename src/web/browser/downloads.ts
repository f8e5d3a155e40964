import type { BatchStatus } from "../../model/batch.js";
import { element } from "../../report/browser/dom.js";
import type { DownloadTerms } from "../data.js";
import { batchPath, json } from "./api.js";
import { titleOf } from "./batch-words.js";

export const DOWNLOADS = [
  { label: "Download workbook of jobs", rows: "jobs", format: "xlsx" },
  { label: "Download workbook", rows: "results", format: "xlsx" },
  { label: "Download CSV of jobs", rows: "jobs", format: "csv" },
  { label: "Download CSV", rows: "results", format: "csv" },
] as const;

const MAY_BE_CUT =
  "The proxy before this server can hide that a download was cut off. The CSV is whole only if its last line starts with #end.";

/**
 * Hands the download to the browser, which streams it to disk and says so if it breaks off. The pass, a cookie, stands in
 * for the key. Returns what the user has to know about the file, if anything.
 */
export async function startDownload(batch: BatchStatus, { rows, format }: (typeof DOWNLOADS)[number]): Promise<string> {
  const path = batchPath(batch.id);
  const { hidesCuts } = await json<DownloadTerms>(`${path}/download-pass?secure=${location.protocol === "https:"}`);
  // A workbook that was cut does not open.
  const markers = hidesCuts && format === "csv";
  const stem = titleOf(batch).replace(/\.(jsonc?|jsonl|ndjson|[ct]sv|xlsx|parquet)(\.gz)?$/i, "");
  const href = `${path}/results?format=${format}&jobs=${rows === "jobs"}&markers=${markers}`;
  element("a", { href, download: `${stem}-${rows}.${format}` }).click();
  return markers ? MAY_BE_CUT : "";
}
