import type { Value } from "../csv-cell.js";

export type ColumnType = "text" | "number" | "integer" | "boolean";

export interface Column {
  name: string;
  /** A text column may also be given numbers, as ids are. */
  type: ColumnType;
}

/** Rows travel in groups, since one promise for each would cost as much as writing it. */
export type Rows = AsyncIterable<Iterable<Value[]>>;

export interface TableFormat {
  format: "csv" | "parquet" | "xlsx" | "html";
  /** For CSV: the language tag of the spreadsheet that is to open it. */
  locale?: string;
  /** Told once of each limit of the format that had to be worked around. */
  onNotice?: (message: string) => void;
}

/** One whole file. Nothing is given before the first rows arrive, so a source that fails at once leaves no trace. */
export async function* encodeTable(columns: Column[], rows: Rows, as: TableFormat): AsyncGenerator<Uint8Array, void> {
  switch (as.format) {
    case "csv":
      return yield* (await import("./csv.js")).encodeCsv(columns, rows, as.locale);
    case "parquet":
      return yield* (await import("./parquet.js")).encodeParquet(columns, rows);
    case "xlsx":
      return yield* (await import("./xlsx.js")).encodeXlsx(columns, rows, as.onNotice);
    case "html":
      return yield* (await import("./html.js")).encodeHtml(columns, rows);
  }
}
