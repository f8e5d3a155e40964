import { extname } from "node:path";
import { dialectOf } from "../../formats/write/table/locale.js";
import { SlackqError } from "../../model/errors.js";

export const FORMATS = ["table", "jsonl", "csv", "parquet", "xlsx", "html"] as const;
export type OutputFormat = (typeof FORMATS)[number];

const EXTENSIONS = new Map<string, OutputFormat>([
  [".jsonl", "jsonl"],
  [".ndjson", "jsonl"],
  [".csv", "csv"],
  [".parquet", "parquet"],
  [".xlsx", "xlsx"],
  [".html", "html"],
  [".htm", "html"],
]);

/** Names of formats that we do not write. */
const FOREIGN_NAME = /\.(xls[mb]?|ods|tsv|xml|pdf|svg|png|arrow|feather|gz|zst|zip)$/i;

export function formatNamedBy(path = ""): OutputFormat | undefined {
  return EXTENSIONS.get(extname(path).toLowerCase());
}

/** The flag decides, then the file's name, then a locale, which only CSV has. */
export function chooseFormat(
  { output, format, locale }: { output?: string; format?: OutputFormat; locale?: string },
  otherwise: OutputFormat,
): OutputFormat {
  const chosen = format ?? formatNamedBy(output) ?? (locale === undefined ? otherwise : "csv");
  if (locale === undefined) return chosen;
  if (chosen !== "csv") throw new SlackqError("usage", `--locale is for CSV, but the format is ${chosen}`);
  dialectOf(locale);
  return chosen;
}

/** Whether the name promises another format than the file gets. */
export function isMisnamed(path: string, format: OutputFormat): boolean {
  return FOREIGN_NAME.test(path) || (formatNamedBy(path) ?? format) !== format;
}

/** For a command that has one format. No program would open its text under the name of a workbook, say. */
export function requireName(path: string | undefined, format: OutputFormat): void {
  const named = formatNamedBy(path);
  if (named === format || !(named === "parquet" || named === "xlsx" || named === "html")) return;
  throw new SlackqError("usage", `This command cannot write ${named}. Give the file a name that ends in .${format}`);
}
