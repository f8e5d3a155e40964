import { counted, formatCount, printable } from "../../formats/write/wording.js";
import type { BatchStatus } from "../../model/batch.js";
import { STATUSES } from "../../model/choices.js";
import { batchPath, json, pause, Refusal, resultFile, statuses } from "./api.js";
import { button, element, hint, list, notice, setEnabled, setText, toolbar } from "../../report/browser/dom.js";
import { countsView } from "../../report/browser/result-columns.js";
import { ResultsPanel } from "./results-panel.js";

const RECONNECT_MS = 2000;

const STATES = {
  receiving: "Receiving instances",
  queued: "Waiting for a worker",
  running: "Solving",
  done: "Done",
  cancelled: "Cancelled",
};

export interface BatchListener {
  onProblem(error: unknown): void;
  /** The server has answered after a failure, or the user has asked for something new. */
  onFreshStart(): void;
}

/** One batch: its live progress, what can be done with it, and its results. */
export class BatchPanel {
  readonly element = element("div", { hidden: "" });
  readonly #id: string;
  readonly #name: string | undefined;
  readonly #listener: BatchListener;
  readonly #closed = new AbortController();
  readonly #heading = element("h2", { tabindex: "-1" });
  /** Only the state is announced: counts change ten times a second. */
  readonly #state = element("strong", { role: "status" });
  readonly #done = element("span", { class: "hint" });
  readonly #progress = element("progress", { "aria-label": "Instances with a result" });
  readonly #counts = element("div");
  readonly #trouble = element("div", { role: "status" });
  readonly #notices = element("div");
  readonly #cancel = this.#action("Cancel", () => json(`${batchPath(this.#id)}/cancel`, { method: "POST" }));
  readonly #retry = this.#action("Retry failed and cancelled", () => this.#runAgain());
  readonly #downloads = [
    this.#action("Download CSV", () => this.#download("results", "csv")),
    this.#action("Download CSV of jobs", () => this.#download("jobs", "csv")),
    this.#action("Download workbook", () => this.#download("results", "xlsx")),
    this.#action("Download workbook of jobs", () => this.#download("jobs", "xlsx")),
  ];
  #results: ResultsPanel | undefined;
  #ended = false;

  constructor(id: string, name: string | undefined, listener: BatchListener) {
    [this.#id, this.#name, this.#listener] = [id, name, listener];
    this.#heading.append(printable(name ?? `Batch ${id}`));
    const parts = [
      this.#heading,
      toolbar(this.#state, this.#done),
      this.#progress,
      this.#counts,
      this.#trouble,
      toolbar(this.#cancel, this.#retry, ...this.#downloads),
      name !== undefined && hint(`Batch ${id}`),
    ];
    this.element.append(element("section", { class: "card", "aria-label": "Batch" }, ...parts), this.#notices);
    void this.#watch();
  }

  get isUnderWay(): boolean {
    return !this.#ended && !this.#closed.signal.aborted;
  }

  close(): void {
    this.#closed.abort();
    this.element.remove();
  }

  #action(label: string, act: () => Promise<unknown>): HTMLElement {
    let busy = false;
    return button(label, () => {
      if (busy) return;
      busy = true;
      this.#listener.onFreshStart();
      void act()
        .catch((error: unknown) => this.#report(error))
        .finally(() => (busy = false));
    });
  }

  #report(error: unknown): void {
    if (!this.#closed.signal.aborted) this.#listener.onProblem(error);
  }

  /** Follows the batch to its end, through restarts of the server and of Redis. */
  async #watch(): Promise<void> {
    for (let troubled = false; !this.#closed.signal.aborted; troubled = true) {
      try {
        for await (const status of statuses(this.#id, this.#closed.signal)) {
          if (troubled) this.#listener.onFreshStart();
          troubled = false;
          this.#show(status);
        }
        return;
      } catch (error) {
        const mayPass = error instanceof Refusal && error.isPassing;
        this.#report(mayPass ? new Error(`${error.message.replace(/\.$/, "")}. Trying again…`) : error);
        if (!mayPass) return this.close();
        await pause(RECONNECT_MS);
      }
    }
  }

  #show(status: BatchStatus): void {
    const { state, total, counts } = status;
    const done = STATUSES.reduce((sum, name) => sum + counts[name], 0);
    this.#ended = state === "done" || state === "cancelled";
    setText(this.#state, STATES[state]);
    setText(this.#done, `${formatCount(done)} of ${counted(total, "instance")} with a result`);
    this.#progress.value = total > 0 ? done / total : 0;
    this.#counts.replaceChildren(countsView(total, counts));
    this.#showTrouble(status);
    this.#showNotices(status.notices ?? []);
    setEnabled(this.#cancel, !this.#ended);
    setEnabled(this.#retry, state === "cancelled" || (this.#ended && counts.failed > 0));
    // Before the end, a download would stop short without saying so.
    for (const control of this.#downloads) setEnabled(control, this.#ended);
    if (this.#results) return this.#results.follow(status);
    this.#results = new ResultsPanel(status, this.#closed.signal, (error) => this.#report(error));
    this.element.append(this.#results.element);
    this.element.hidden = false;
    if (!document.querySelector("dialog")) this.#heading.focus();
  }

  /** They only ever grow, and are left alone otherwise, so that their text can be selected. */
  #showTrouble({ error, trouble }: BatchStatus): void {
    const [title, cause] = error
      ? ["The batch stops before the end of its input", error]
      : ["The batch is waiting", trouble];
    const shown = cause && notice(title, list([printable(cause.message)]));
    if ((shown?.textContent ?? "") !== this.#trouble.textContent) this.#trouble.replaceChildren(shown ?? "");
  }

  #showNotices(notices: string[]): void {
    if (notices.length === this.#notices.querySelectorAll("li").length) return;
    this.#notices.replaceChildren(notice("What was passed over in the input", list(notices.map(printable))));
  }

  async #runAgain(): Promise<void> {
    this.#show(await json<BatchStatus>(`${batchPath(this.#id)}/retry`, { method: "POST" }));
    this.#results?.turnTo(0);
    void this.#watch();
  }

  /** Fetched and not linked to, because a link cannot carry the key in a header. */
  async #download(rows: "results" | "jobs", format: "csv" | "xlsx"): Promise<void> {
    const href = URL.createObjectURL(
      await resultFile(`${batchPath(this.#id)}/results?jobs=${rows === "jobs"}`, format),
    );
    const stem = this.#name?.replace(/\.\w+(\.gz)?$/, "") ?? this.#id;
    element("a", { href, download: `${stem}-${rows}.${format}` }).click();
    // Some browsers read the address only once the user has chosen where to save.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
