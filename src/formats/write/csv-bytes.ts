import type { Result, ScheduledJob } from "../../model/result.js";
import { type Field, INSTANCE_FIELDS, leadingFields, trailingFields } from "./columns.js";
import { csvCell } from "./csv-cell.js";
import { GrowingBytes } from "./growing-bytes.js";
import type { Layout } from "./render.js";
import { DECIMAL_BYTES, writeDecimal } from "./shortest-decimal.js";

const [COMMA, SPACE, LF] = Buffer.from(", \n");

/** By character: 2 if it may start a cell that needs neither quotes nor a guard, and 1 if it may only follow. */
const HARMLESS = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /\w/.test(character) ? 2 : Number(/[-.:/]/.test(character));
});

/** Writes a row for each result straight into bytes. The text is exactly that of `renderResult`, which a test holds it to. */
export class CsvBytes extends GrowingBytes {
  readonly #fields: Field<Result>[];

  constructor(expectedBytes: number, { varied, timing }: Layout, spare?: ArrayBuffer) {
    super(expectedBytes, spare);
    this.#fields = [...leadingFields(varied), ...INSTANCE_FIELDS, ...trailingFields(false, varied, timing)];
  }

  add(result: Result): void {
    for (const { value, sequenceOf } of this.#fields) {
      this.reserve(DECIMAL_BYTES + 1);
      if (sequenceOf !== undefined && result.status === "solved") this.#sequence(result.agents[sequenceOf].jobs);
      else {
        const cell = value(result);
        if (typeof cell === "number") this.at = writeDecimal(this.view, this.at, cell);
        else if (cell !== undefined) this.#text(`${cell}`);
      }
      this.bytes[this.at++] = COMMA;
    }
    this.bytes[this.at - 1] = LF;
  }

  #sequence(jobs: ScheduledJob[]): void {
    for (const { job } of jobs) {
      this.reserve(DECIMAL_BYTES + 1);
      this.at = writeDecimal(this.view, this.at, job);
      this.bytes[this.at++] = SPACE;
    }
    this.at--;
  }

  #text(text: string): void {
    this.reserve(text.length + 1);
    const { bytes, at } = this;
    let copied = 0;
    for (; copied < text.length; copied++) {
      const code = text.charCodeAt(copied);
      if (code >= HARMLESS.length || HARMLESS[code] < (copied === 0 ? 2 : 1)) break;
      bytes[at + copied] = code;
    }
    if (copied === text.length) this.at += copied;
    else {
      const cell = csvCell(text);
      this.reserve(3 * cell.length + 1);
      this.at += this.bytes.write(cell, at);
    }
  }
}
