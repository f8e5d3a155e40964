// Tells the files that slackq has written to a destination from other tools' files, which may have the very same names.

export const MANIFEST_NAME = "_manifest.json";

export const isPartOrManifest = (name: string): boolean =>
  name === MANIFEST_NAME || /^part-[f-z]?\d{5,}\.(jsonl|csv|parquet)$/.test(name);

/** Room for a result's id and meta, which come before its status. */
const LOOKED_AT_BYTES = 16 * 1024;

/** By the file's extension: how its text starts, or the writer, which is the last text in its footer. */
const SIGNS: Record<string, RegExp> = {
  json: /^\{"status":\{"id":/,
  jsonl: /^\{"index":\d+,.*"status":"(solved|infeasible|invalid|failed)"/,
  csv: /^\ufeff?index[,;]id[,;](.*[,;])?status[,;]method[,;]clock[,;]order[,;]/,
  parquet: /\p{Cc}slackq.{1,4}\p{Cc}+.{1,4}PAR1$/su,
};

/** For a file that is not empty, and has the name of a part or a manifest. */
export async function isOwnFile(
  name: string,
  size: number,
  read: (start: number, end: number) => Promise<Buffer>,
): Promise<boolean> {
  const extension = name.slice(name.lastIndexOf(".") + 1);
  const start = extension === "parquet" ? Math.max(0, size - LOOKED_AT_BYTES) : 0;
  return SIGNS[extension].test((await read(start, start + LOOKED_AT_BYTES)).toString());
}
