import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { packageFile } from "../../src/shared/package-file.js";
import { parseLines } from "../support/instances.js";

export const paper = parseLines(readFileSync(packageFile("examples/paper.jsonl"), "utf8"));

/** The data that a report's script would read. */
export const dataOf = (html: string) =>
  JSON.parse(/<script type="application\/json"[^>]*>(.*?)<\/script>/s.exec(html)![1]);

export const unpacked = (packed: string) => JSON.parse(gunzipSync(Buffer.from(packed, "base64")).toString());
