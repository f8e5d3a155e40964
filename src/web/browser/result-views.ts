// The two places where the page shows one result: the worked example, and the dialog of a batch's result.
import { formatCount, nameOf, printable } from "../../formats/write/wording.js";
import { messageOf } from "../../model/errors.js";
import type { GeneralInstance } from "../../model/instance.js";
import { openDialog } from "../../report/browser/dialog.js";
import { button, type Content, element, folded, hint, toolbar } from "../../report/browser/dom.js";
import { EXAMPLE } from "../data.js";
import { addressOf, currentAddress } from "./address.js";
import { ApiError, pageData } from "./api.js";
import {
  columnsField,
  filePicker,
  heldCopyOf,
  instanceFrom,
  keepAsBatch,
  SMALL_FILE_BYTES,
  type SourceFile,
  sources,
} from "./files.js";
import type { AnalysedResult } from "./what-if/scenario.js";
import { ResultView, WhatIf } from "./what-if/what-if.js";

/** The workbook's plan, solved, with its fields open to change. It is also shown to someone who has given no key yet. */
export function workedExample(onKeyNeeded: (refusal: ApiError) => void): HTMLElement {
  const { agents, bound } = EXAMPLE;
  const view = new ResultView(pageData.example, false);
  const keep = (instance: GeneralInstance): Promise<void> =>
    keepAsBatch(instance).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.status === 401)) throw error;
      onKeyNeeded(error);
    });
  new WhatIf(view, { instance: EXAMPLE, result: pageData.example, keep }, new AbortController().signal);
  const story =
    `A has ${agents.A.workload.length} jobs for a press, and B has ${agents.B.workload.length}. Each pays for later due dates ` +
    `and its worst early or late job. B accepts a cost of up to ${bound}. Slide that bound down!`;
  const head = element("div", { class: "story" }, element("h2", {}, "A worked example"), element("p", {}, story));
  return element("section", { "aria-label": "A worked example" }, head, view.element);
}

const NOT_AT_HAND =
  "To try other values, choose the file that this batch was made of. " +
  "The server keeps a batch's results, but not its instances.";

const HALF_CHECKED =
  "A result without a schedule says nothing of A's jobs. They are taken from the file as it is now, unchecked.";

/** Brings the result's instance to the view's panel: by itself if its file is at hand, or else by asking for that. */
function offerWhatIf(view: ResultView, batch: string, result: AnalysedResult, closed: AbortSignal): void {
  const say = (...children: Content[]): void =>
    view.aside.replaceChildren(element("h2", {}, "What if"), element("div", { role: "status" }, ...children));
  const columns = columnsField();
  const picker = filePicker("Choose the batch's file", (file) => {
    void heldCopyOf(file).then((copy) => read({ file: copy, columns: columns.read() }));
  });
  const askForFile = (trouble?: Content): void => {
    const options = folded("Options", toolbar(columns.element));
    say(trouble, element("p", {}, NOT_AT_HAND), toolbar(picker.element), options);
  };

  async function read(source: SourceFile): Promise<void> {
    say(hint(`Reading ${printable(source.file.name)}…`));
    try {
      const instance = await instanceFrom(source, result, closed);
      sources.set(batch, source);
      new WhatIf(view, { instance, result, keep: keepAsBatch }, closed);
      if (!source.sent && result.status === "infeasible") view.aside.append(hint(HALF_CHECKED));
    } catch (error) {
      askForFile(element("p", { class: "notice problem" }, printable(messageOf(error))));
    }
  }

  const source = sources.get(batch);
  if (!source) return askForFile();
  if (source.file.size <= SMALL_FILE_BYTES) return void read(source);
  const size = `${formatCount(source.file.size / 2 ** 20)} MB`;
  say(
    element("p", {}, `To try other values, the server must read your file of ${size} again.`),
    toolbar(button("Send it again", () => void read(source))),
  );
}

/** `above` is what the user should see first, and which the dialog would otherwise hide. */
export function openChart(batch: string, result: AnalysedResult, above?: Content): Promise<void> {
  function contentOf(closed: AbortSignal): HTMLElement {
    const view = new ResultView(result, true);
    offerWhatIf(view, batch, result, closed);
    return element("div", {}, above, view.element);
  }
  return openDialog(printable(nameOf(result)), contentOf, addressOf({ ...currentAddress(), chart: result.index }));
}
