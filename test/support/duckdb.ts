import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll } from "vitest";

/** An independent reader and writer of Parquet, and a folder for its files. Both go when the file's tests end. */
export async function useDuckDb() {
  const folder = mkdtempSync(join(tmpdir(), "slackq-duckdb-"));
  const instance = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false", threads: "1" });
  const connection = await instance.connect();
  afterAll(() => {
    connection.closeSync();
    instance.closeSync();
    rmSync(folder, { recursive: true });
  });
  return {
    pathOf: (name: string) => join(folder, name),
    query: async (sql: string): Promise<Record<string, any>[]> =>
      (await connection.runAndReadAll(sql)).getRowObjectsJS(),
  };
}
