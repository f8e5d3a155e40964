// How a batch is named and described, in the list and on its own page alike.
import { printable } from "../../formats/write/wording.js";
import type { BatchStatus } from "../../model/batch.js";
import { labelTexts } from "../../model/labels.js";
import { button, element } from "../../report/browser/dom.js";

/** The label in which a batch from the page keeps the name of its file. */
export const FILE_LABEL = "file";

export const STATES = {
  receiving: "Receiving instances",
  queued: "Waiting for a worker",
  running: "Solving",
  done: "Done",
  cancelled: "Cancelled",
};

export const titleOf = ({ id, labels }: BatchStatus): string => printable(labels?.[FILE_LABEL] || id);

/** Without the file's name, which is the title. */
export function labelChips({ labels }: BatchStatus, onPick?: (label: string) => void): HTMLElement[] {
  return labelTexts(labels)
    .filter((label) => !label.startsWith(`${FILE_LABEL}=`))
    .map((label) =>
      onPick
        ? button(printable(label), () => onPick(label), { class: "chip", title: "List only batches with this label" })
        : element("span", { class: "chip" }, printable(label)),
    );
}
