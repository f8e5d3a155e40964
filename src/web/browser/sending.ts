// From a file of the user's to a batch on the page.
import { printable } from "../../formats/write/wording.js";
import type { BatchStatus } from "../../model/batch.js";
import type { Instance } from "../../model/instance.js";
import { button, element } from "../../report/browser/dom.js";
import { goTo } from "./address.js";
import { FILE_LABEL } from "./batch-words.js";
import { upload } from "./upload.js";
import { type Source, sources } from "./what-if/source.js";

const LONGEST_LABEL = 200;

export function filePicker(
  label: string,
  onFile: (file: File) => void,
): { element: HTMLElement; button: HTMLButtonElement } {
  const input = element("input", { type: "file", hidden: "" });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    if (file) onFile(file);
    // The same file can then be chosen again after an edit.
    input.value = "";
  });
  const choose = button(label, () => input.click(), { class: "primary" });
  return { element: element("span", {}, choose, input), button: choose };
}

export function columnsField(): { element: HTMLElement; read(): string[] } {
  const input = element("input", { type: "text", placeholder: "instance=scenario, job=task", size: "26" });
  // A comma may also be part of a title, and a message's advice may be pasted as it stands.
  const read = (): string[] =>
    input.value
      .split(/,(?=[^,=]+=)|--column/)
      .map((spec) => spec.trim().replace(/='(.*)'$/, "=$1"))
      .filter((spec) => spec !== "");
  return { element: element("label", {}, "Columns of a table", input), read };
}

export async function submit(
  source: Required<Source>,
  signal?: AbortSignal,
  onProgress?: (share: number) => void,
): Promise<BatchStatus> {
  const name = Array.from(printable(source.file.name)).slice(0, LONGEST_LABEL).join("");
  const query = new URLSearchParams({ label: `${FILE_LABEL}=${name}` });
  if (source.sent.interleave) query.set("interleave", "true");
  for (const column of source.columns) query.append("column", column);
  const status = await upload<BatchStatus>(`v1/batches?${query}`, source.file, signal, onProgress);
  sources.set(status.id, source);
  return status;
}

export async function keepAsBatch(instance: Instance): Promise<void> {
  const file = new File([JSON.stringify(instance)], `${instance.id ?? "plan"}-what-if.json`);
  goTo({ batch: (await submit({ file, columns: [], sent: { interleave: false } })).id });
}
