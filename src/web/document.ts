import { readFileSync } from "node:fs";
import { documentOf, type HtmlDocument } from "../report/document.js";
import { packageFile } from "../shared/package-file.js";
import type { PageData } from "./data.js";

export function pageDocument(): HtmlDocument {
  const data: PageData = { example: readFileSync(packageFile("examples/paper.jsonl"), "utf8") };
  return documentOf("web/browser/page.js", data, "'self'");
}
