import { type Peekable, startsWith, unreadable } from "./bytes.js";

export type InputFormat = "json" | "jsonl" | "csv" | "tsv" | "xlsx" | "parquet";

const EXTENSIONS = new Map<string, InputFormat>([
  ["json", "json"],
  ["jsonc", "json"],
  ["jsonl", "jsonl"],
  ["ndjson", "jsonl"],
  ["csv", "csv"],
  ["tsv", "tsv"],
  ["xlsx", "xlsx"],
  ["xlsm", "xlsx"],
  ["parquet", "parquet"],
]);

const FOREIGN_FILES = [
  ["d0cf11e0", "it is an old .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV"],
  ["25504446", "it is a PDF. Instances come as JSON, JSON Lines, CSV, TSV, xlsx or Parquet"],
  ["28b52ffd", "it is packed with zstd. Unpack it, or use gzip"],
  ["fd377a58", "it is packed with xz. Unpack it, or use gzip"],
  ["425a6839", "it is packed with bzip2. Unpack it, or use gzip"],
];

export const SNIFF_BYTES = 64 * 1024;

export function formatOfName(file: string | undefined): InputFormat | undefined {
  return EXTENSIONS.get(/\.(\w+?)(\.gz)?$/.exec(file?.toLowerCase() ?? "")?.[1] ?? "");
}

export async function isWorkbook(bytes: Peekable, file: string | undefined): Promise<boolean> {
  const head = await bytes.peek(4);
  for (const [hex, cause] of FOREIGN_FILES) if (startsWith(head, hex)) throw unreadable(file, cause);
  return startsWith(head, "504b0304") || startsWith(head, "504b0506");
}

export const PARQUET_MARK_BYTES = 5;

/** "PAR1", and then what opens any of its headers, which no text would have. */
export function isParquet(head: Buffer): boolean {
  return startsWith(head, "5041523115");
}

const OPENS_AS_JSON = /^\s*(\[\s*)?\{\s*"/;
const HOLDS_JSON = /^[ \t]*(\[\s*)?\{|^[ \t]*\[\s*\]|"[ \t]*:[ \t]*[[{]/m;
/** The two columns that every table of instances has. */
const HOLDS_HEADER = /^(?=.*agent)(?=.*(work.?load|\bw.?0*1\b))[^{:\r\n]*$/im;

/** Tells JSON from a table. It waits for more than the first bytes only if they leave doubt. */
export async function sniffText(
  bytes: Peekable,
  hint: InputFormat | undefined,
  file: string | undefined,
): Promise<"json" | "table"> {
  const opensAsJson = (head: Buffer): boolean => OPENS_AS_JSON.test(head.toString("latin1", 0, 1024));
  const head = await bytes.peek(SNIFF_BYTES, opensAsJson);
  if (opensAsJson(head)) return "json";
  const text = head.toString("latin1");
  if (head.length < SNIFF_BYTES && text.trim() === "") throw unreadable(file, "it is empty");
  if (HOLDS_HEADER.test(text)) return "table";
  if (hint === "json" || hint === "jsonl") return "json";
  return HOLDS_JSON.test(text) && hint !== "csv" && hint !== "tsv" ? "json" : "table";
}
