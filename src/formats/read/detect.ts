// Tells an input's format and its text's encoding from its name and its first bytes.
import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import type { Entry } from "../../model/entry.js";
import { type Bytes, Peekable, startsWith, unreadable } from "./bytes.js";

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
  ["fd377a58", "it is packed with xz. Unpack it, or use gzip or zstd"],
  ["425a6839", "it is packed with bzip2. Unpack it, or use gzip or zstd"],
  ["04224d18", "it is packed with LZ4. Unpack it, or use gzip or zstd"],
  ["4152524f5731", "it is a Feather (Arrow) file. Save it as Parquet"],
  ["4645413100", "it is a Feather file. Save it as Parquet"],
  ["ffffffff", "it is an Arrow stream. Save it as Parquet"],
  ["4f626a01", "it is an Avro file. Save it as Parquet"],
];

const TAR_MARK_AT = 257;

export const SNIFF_BYTES = 64 * 1024;

export function formatOfName(file: string | undefined): InputFormat | undefined {
  return EXTENSIONS.get(/\.(\w+?)(\.gz|\.zstd?)?$/.exec(file?.toLowerCase() ?? "")?.[1] ?? "");
}

export async function isWorkbook(bytes: Peekable, file: string | undefined): Promise<boolean> {
  // Text need not be waited for: a tar archive pads its first name with zeros, within 100 bytes.
  const start = await bytes.peek(100, (head) => head.length >= 6 && /[{\n]/.test(head.toString("latin1", 0, 100)));
  const head = start.includes(0) ? await bytes.peek(TAR_MARK_AT + 5) : start;
  for (const [hex, cause] of FOREIGN_FILES) if (startsWith(head, hex)) throw unreadable(file, cause);
  if (head.toString("latin1", TAR_MARK_AT) === "ustar")
    throw unreadable(file, "it is a tar archive. Unpack it, and name the folder");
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

/** Whether a file that starts with this JSON value may be a table, whose rows only make sense together. */
export function mayBeRecord({ text }: Entry): boolean {
  return !text.includes('"agents"');
}

type Iconv = typeof import("iconv-lite");

/** Loaded on first use, since most input is UTF-8 and every solver thread imports this file. */
const iconv = (): Iconv => createRequire(import.meta.url)("iconv-lite") as Iconv;

const BYTE_ORDER_MARKS = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

/** Converts what marks or declares its encoding to UTF-8. Other bytes pass, and `decodeText` judges them later. */
export async function asUtf8(
  bytes: Peekable,
  charset: string | undefined,
  file: string | undefined,
): Promise<Peekable> {
  const head = await bytes.peek(4);
  const [mark = "", marked] = BYTE_ORDER_MARKS.find(([hex]) => startsWith(head, hex)) ?? [];
  bytes.skip(mark.length / 2);
  const encoding = marked ?? unmarkedUtf16(head) ?? charset ?? "utf-8";
  if (/^(utf-?8|(us-)?ascii)$/i.test(encoding)) return bytes;
  if (!iconv().encodingExists(encoding)) {
    throw unreadable(file, `the character set ${JSON.stringify(encoding)} is unknown. Use UTF-8`);
  }
  return new Peekable(transcode(bytes, encoding));
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = Array.from(head, (byte) => (byte === 0 ? "0" : "x")).join("");
  return zeros === "x0x0" ? "utf-16le" : zeros === "0x0x" ? "utf-16be" : undefined;
}

async function* transcode(bytes: Bytes, encoding: string): Bytes {
  const decoder = iconv().getDecoder(encoding as "utf-8");
  // The encoder keeps half a surrogate pair until its other half arrives.
  const encoder = iconv().getEncoder("utf-8");
  for await (const chunk of bytes) yield encoder.write(decoder.write(chunk));
  yield encoder.write(decoder.end() ?? "");
}

export const UNKNOWN_ENCODING =
  "the text is neither UTF-8 nor Western European (Windows-1252), and its code page cannot be told from its bytes. " +
  "Save the file as UTF-8, or name its encoding (--encoding, or a charset in Content-Type)";

/** UTF-8's Latin letters and punctuation, as they look when read a byte at a time; or else any one high byte. */
const HIGH_CHARACTER = /[\xc2\xc3\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]|[\x80-\xff]/g;
/** Undefined in Windows-1252, or a sign that is a letter elsewhere and stands inside a word, as in Polish "Ma³y". */
const NOT_WESTERN = /[\ufffdƒ]|\p{L}[£¥¹³¼¾¿¯±]\p{L}|£\p{L}/u;

/**
 * Reads UTF-8, Windows-1252, or a mix left by editing one as the other. Any bytes are valid in some code page, so it
 * takes Windows-1252 only where the outcome looks Western: accents come in short runs, next to plain letters.
 */
export function decodeText(bytes: Buffer): string | undefined {
  if (isAscii(bytes)) return bytes.toString("latin1");
  if (isUtf8(bytes)) return bytes.toString("utf8");
  const { decode } = iconv();
  const text = bytes
    .toString("latin1")
    .replace(HIGH_CHARACTER, (high) => decode(Buffer.from(high, "latin1"), high.length > 1 ? "utf-8" : "cp1252"));
  for (const { 0: run, index } of text.matchAll(/[\x80-\x9f\xa1-\uffff]+/g)) {
    const around = text.slice(Math.max(0, index - 1), index + run.length + 1);
    if (NOT_WESTERN.test(around) || run.length > (/[a-z]/i.test(around) ? 3 : 1)) return undefined;
  }
  return text;
}
