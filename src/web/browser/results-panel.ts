import type { BatchStatus } from "../../model/batch.js";
import type { Result } from "../../model/result.js";
import { type Row, rowOf } from "../../report/row.js";
import { batchPath, Refusal, results } from "./api.js";
import { card, element, hint, toolbar } from "../../report/browser/dom.js";
import { resultColumns } from "../../report/browser/result-columns.js";
import { openSchedule } from "../../report/browser/schedule-view.js";
import { Pager, Table } from "../../report/browser/table.js";

/** One page of a batch's results, filled in as they come. Only the rows are kept, since one result can have 40 MB. */
export class ResultsPanel {
  readonly element: HTMLElement;
  readonly #path: string;
  readonly #signal: AbortSignal;
  readonly #onProblem: (error: unknown) => void;
  readonly #table: Table<Row>;
  readonly #pager = new Pager((offset) => this.turnTo(offset));
  readonly #waiting = hint("More rows are on their way.");
  #reading: AbortController | undefined;
  #offset = 0;
  #total: number;
  #isBroken = false;

  constructor({ id, varied = [], total }: BatchStatus, signal: AbortSignal, onProblem: (error: unknown) => void) {
    this.#path = `${batchPath(id)}/results`;
    this.#total = total;
    this.#signal = signal;
    this.#onProblem = onProblem;
    const columns = resultColumns(varied, ({ status, index }) =>
      status === "solved" ? () => void this.#open(index).catch(onProblem) : undefined,
    );
    this.#table = new Table("Results", columns);
    const jump = element("input", { type: "number", min: "0" });
    jump.addEventListener("change", () => {
      if (jump.value !== "") this.turnTo(Math.max(0, Math.min(this.#total - 1, Math.floor(jump.valueAsNumber))));
    });
    const jumping = toolbar(element("label", {}, "Go to #", jump));
    this.element = card("Results", jumping, this.#table.element, this.#waiting, this.#pager.element);
    this.turnTo(0);
  }

  /** Reads the page again if it has grown, or if its reading was cut off. */
  follow({ total }: BatchStatus): void {
    const endBefore = this.#pager.show(this.#offset, this.#total);
    this.#total = total;
    if (this.#pager.show(this.#offset, total) !== endBefore || this.#isBroken) this.turnTo(this.#offset);
  }

  turnTo(offset: number): void {
    this.#reading?.abort();
    this.#reading = new AbortController();
    const signal = AbortSignal.any([this.#signal, this.#reading.signal]);
    this.#offset = offset;
    this.#isBroken = false;
    this.#read(offset, this.#pager.show(offset, this.#total) - offset, signal).catch((error: unknown) => {
      if (signal.aborted) return;
      this.#isBroken = true;
      this.#waiting.hidden = true;
      this.#onProblem(error);
    });
  }

  async #read(offset: number, limit: number, signal: AbortSignal): Promise<void> {
    this.#table.show([]);
    this.#waiting.hidden = false;
    for await (const result of results(`${this.#path}?offset=${offset}&limit=${limit}&follow=true`, signal)) {
      this.#table.add(rowOf(result));
    }
    this.#waiting.hidden = true;
  }

  async #open(index: number): Promise<void> {
    const found: Result[] = [];
    for await (const result of results(`${this.#path}?offset=${index}&limit=1`, this.#signal)) {
      found.push(result);
    }
    if (found[0]?.status !== "solved") throw new Refusal(404, `Result ${index} has changed. Reload the page.`);
    openSchedule(found[0]);
  }
}
