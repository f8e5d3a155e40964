import { formatCount, nameOf, printable } from "../../formats/write/wording.js";
import { messageOf } from "../../model/errors.js";
import { openDialog } from "../../report/browser/dialog.js";
import { button, type Child, element, hint, toolbar } from "../../report/browser/dom.js";
import { addressOf, currentAddress } from "./address.js";
import { columnsField, filePicker, keepAsBatch } from "./sending.js";
import { ResultView } from "./what-if/result-view.js";
import type { Answer } from "./what-if/scenario.js";
import { heldCopyOf, instanceFrom, SMALL_FILE_BYTES, type Source, sources } from "./what-if/source.js";
import { WhatIf } from "./what-if/what-if.js";

const NOT_AT_HAND =
  "To try another bound or budget, choose the file that this batch was made of. " +
  "The server keeps a batch's results, but not its instances.";

const HALF_CHECKED =
  "A result without a schedule says nothing of A's jobs. They are taken from the file as it is now, unchecked.";

/** Brings the result's instance to the view's panel: by itself if its file is at hand, or else by asking for that. */
function offerWhatIf(view: ResultView, batch: string, result: Answer, closed: AbortSignal): void {
  const say = (...children: Child[]): void =>
    view.aside.replaceChildren(element("h2", {}, "What if"), element("div", { role: "status" }, ...children));
  const columns = columnsField();
  const picker = filePicker("Choose the batch's file", (file) => {
    void heldCopyOf(file).then((copy) => read({ file: copy, columns: columns.read() }));
  });
  const askForFile = (trouble?: Child): void => {
    const options = element("details", {}, element("summary", {}, "Options"), toolbar(columns.element));
    say(trouble, element("p", {}, NOT_AT_HAND), toolbar(picker.element), options);
  };

  async function read(source: Source): Promise<void> {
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
    element("p", {}, `To try another bound or budget, the server must read your file of ${size} again.`),
    toolbar(button("Send it again", () => void read(source))),
  );
}

/** `above` is what the user should see first, and which the dialog would otherwise hide. */
export function openChart(batch: string, result: Answer, above?: Child): Promise<void> {
  function contentOf(closed: AbortSignal): HTMLElement {
    const view = new ResultView(result, true);
    offerWhatIf(view, batch, result, closed);
    return element("div", {}, above, view.element);
  }
  return openDialog(printable(nameOf(result)), contentOf, addressOf({ ...currentAddress(), chart: result.index }));
}
