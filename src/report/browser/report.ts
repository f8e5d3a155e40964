// The script of a report file.
import { printable } from "../../formats/write/wording.js";
import type { Report } from "../data.js";
import { batchView } from "./batch-view.js";
import { element, embeddedData } from "./dom.js";
import { frontierView } from "./frontier-view.js";

async function show(report: Report): Promise<void> {
  const title = printable(report.title);
  document.title = `${title} · slackq`;
  const head = element("header", {}, element("h1", {}, title), element("span", { class: "brand" }, "slackq"));
  const sections = report.kind === "batch" ? await batchView(report) : frontierView(report);
  document.body.append(element("main", {}, head, ...sections));
}

void show(embeddedData<Report>());
