import { counted } from "../../formats/write/wording.js";
import type { BatchStatus } from "../../model/batch.js";
import { button, element, toolbar } from "../../report/browser/dom.js";
import { batchPath, call, Refusal } from "./api.js";
import { titleOf } from "./batch-words.js";
import { sources } from "./what-if/source.js";

/** The harmless answer comes first, and so has the focus. */
export function confirmDeletion(batch: BatchStatus): Promise<boolean> {
  const question = `Delete ${titleOf(batch)}?`;
  const dialog = element(
    "dialog",
    { class: "question", role: "alertdialog", "aria-label": question },
    element("h2", {}, question),
    element(
      "p",
      {},
      `This removes the batch of ${counted(batch.total, "instance")} and its results, for everyone and for good.`,
    ),
    toolbar(
      button("Keep it", () => dialog.close()),
      button("Delete it", () => dialog.close("delete"), { class: "danger" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "delete");
    });
  });
}

/** One that someone else has just deleted is as good as deleted. */
export async function deleteBatch(id: string): Promise<void> {
  await call(batchPath(id), { method: "DELETE" }).catch((error: unknown) => {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
  });
  sources.delete(id);
}
