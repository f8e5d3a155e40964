import type { BatchStatus } from "../../model/batch.js";
import { upload } from "./api.js";
import { button, card, checkbox, element, hint, setText, toolbar } from "../../report/browser/dom.js";

export interface UploadListener {
  onStart(): void;
  onBatch(status: BatchStatus, fileName: string): void;
  onProblem(error: unknown): void;
}

/** Takes a file by drop or by choice, or the paper's examples, and submits it as a batch. */
export class UploadPanel {
  readonly element: HTMLElement;
  readonly #listener: UploadListener;
  readonly #input = element("input", { type: "file", hidden: "" });
  readonly #choose = button("Choose a file", () => this.#input.click());
  readonly #status = element("span", { role: "status" });
  readonly #progress = element("progress", { "aria-label": "Upload" });
  readonly #columns = element("input", { type: "text", placeholder: "instance=scenario, job=task", size: "22" });
  readonly #sending: HTMLElement;
  #upload: AbortController | undefined;
  #interleave = false;

  constructor(example: string, listener: UploadListener) {
    this.#listener = listener;
    this.#input.addEventListener("change", () => {
      const file = this.#input.files?.[0];
      if (file) void this.#send(file);
      // The same file can then be chosen again after an edit.
      this.#input.value = "";
    });
    const stop = button("Stop the upload", () => {
      this.#upload?.abort();
      setText(this.#status, "The upload was stopped.");
      this.focus();
    });
    this.#sending = element("div", { hidden: "" }, this.#progress, toolbar(stop));
    const loadExample = button("Load the paper's examples", () => void this.#send(new File([example], "paper.jsonl")));
    const choices = toolbar(this.#choose, loadExample, "or drop a file here", this.#input);
    const formats = hint("Instances as JSON, JSON Lines, CSV, TSV, xlsx or Parquet, gzipped or not. ", this.#status);
    const interleave = checkbox("Interleave the agents, which may cost less on the machine clock", false, (checked) => {
      this.#interleave = checked;
    });
    const columns = element("label", {}, "Columns of a table", this.#columns);
    const drop = element(
      "div",
      { class: "drop" },
      choices,
      toolbar(interleave),
      toolbar(columns),
      formats,
      this.#sending,
    );
    this.element = card("Solve a batch", drop);
    this.#takeDrops();
    // A batch outlives a reload, but an upload does not.
    addEventListener("beforeunload", (event) => {
      if (this.isSending) event.preventDefault();
    });
  }

  focus(): void {
    this.#choose.focus();
  }

  get isSending(): boolean {
    return this.#upload !== undefined;
  }

  /** Anywhere on the page, since a near miss would make the browser leave it for the file. */
  #takeDrops(): void {
    document.addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      this.element.classList.add("dragging");
    });
    document.addEventListener("dragleave", () => this.element.classList.remove("dragging"));
    document.addEventListener("drop", (event) => {
      const files = event.dataTransfer?.files;
      if (!files?.length) return;
      event.preventDefault();
      this.element.classList.remove("dragging");
      if (files.length === 1) void this.#send(files[0]);
      else this.#listener.onProblem(new Error(`Drop one file at a time, not ${files.length}.`));
    });
  }

  #query(): URLSearchParams {
    const query = new URLSearchParams(this.#interleave ? { interleave: "true" } : {});
    // A comma may also be part of a title, and a message's advice may be pasted as it stands.
    for (const spec of this.#columns.value.split(/,(?=[^,=]+=)|--column/)) {
      if (spec.trim() !== "") query.append("column", spec.trim().replace(/='(.*)'$/, "=$1"));
    }
    return query;
  }

  async #send(file: File): Promise<void> {
    if (this.#upload) return this.#listener.onProblem(new Error("Another file is still being sent. Wait, or stop it."));
    const { signal } = (this.#upload = new AbortController());
    this.#listener.onStart();
    this.#progress.value = 0;
    this.#sending.hidden = false;
    setText(this.#status, `Sending ${file.name}…`);
    try {
      this.#listener.onBatch(
        await upload(file, this.#query(), signal, (share) => (this.#progress.value = share)),
        file.name,
      );
    } catch (error) {
      if (!signal.aborted) this.#listener.onProblem(error);
    } finally {
      if (!signal.aborted) setText(this.#status, "");
      this.#sending.hidden = true;
      this.#upload = undefined;
    }
  }
}
