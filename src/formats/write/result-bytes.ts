import { CLOCKS, METHODS, OPTIMALITIES, ORDERS, STATUSES } from "../../model/choices.js";
import type { AgentSchedule, Result, SolvedResult } from "../../model/result.js";
import { GrowingBytes } from "./growing-bytes.js";
import { type Layout, renderPieces } from "./render.js";
import { DECIMAL_BYTES, writeDecimal } from "./shortest-decimal.js";

/** Fixed text in words of 8 bytes, since copying it byte by byte would cost as much as the numbers. No ASCII is a NaN. */
interface Fragment {
  words: Float64Array;
  length: number;
}

function fragment(text: string): Fragment {
  const bytes = Buffer.from(text.padEnd(8 * Math.ceil(text.length / 8)));
  return {
    words: Float64Array.from({ length: bytes.length / 8 }, (_, at) => bytes.readDoubleLE(8 * at)),
    length: text.length,
  };
}

const key = (name: string): Fragment => fragment(`,"${name}":`);

const [FIRST_JOB, NEXT_JOB] = [',"jobs":[{"job":', '},{"job":'].map(fragment);
const [AGENT_A, AGENT_B] = [',"agents":{"A":{"cost":', '}]},"B":{"cost":'].map(fragment);
const [PUBLISHED_COST, SLACK, RESOURCE, START] = ["publishedCost", "slack", "resource", "start"].map(key);
const [PROCESSING_TIME, COMPLETION, DUE_DATE] = ["processingTime", "completion", "dueDate"].map(key);
const [EARLINESS, TARDINESS] = ["earliness", "tardiness"].map(key);

const END = fragment("}]}}}\n");
const OPEN_BRACE = 0x7b;
const HEAD_KEYS = new Map<string, Fragment>();
const WORDS = new Map<string, Fragment>(
  [...STATUSES, ...METHODS, ...CLOCKS, ...ORDERS, ...OPTIMALITIES].map((word) => [word, fragment(`"${word}"`)]),
);

/** Eight fields, each with its key. */
const JOB_BYTES = 8 * (24 + DECIMAL_BYTES);

/** Renders results straight into bytes. The text is exactly that of `renderResult`, which a test holds it to. */
export class ResultBytes extends GrowingBytes {
  add(result: Result, layout: Layout): void {
    if (layout.format !== "jsonl" || layout.summary || result.status !== "solved") {
      for (const piece of renderPieces(result, layout)) this.#text(piece);
      return;
    }
    this.#head(result);
    this.#agent(AGENT_A, result.agents.A);
    this.#agent(AGENT_B, result.agents.B);
    this.reserve(JOB_BYTES);
    this.#fixed(END);
  }

  /** Up to `agents`, which is the last key. */
  #head(result: SolvedResult): void {
    const start = this.at;
    for (const name in result) {
      const value = result[name as keyof SolvedResult];
      if (value === undefined || name === "agents") continue;
      const opening = HEAD_KEYS.get(name) ?? HEAD_KEYS.set(name, key(name)).get(name)!;
      this.reserve(JOB_BYTES);
      if (typeof value === "number") this.#field(opening, value);
      else {
        this.#fixed(opening);
        const word = typeof value === "string" && name !== "id" ? WORDS.get(value) : undefined;
        if (word) this.#fixed(word);
        else this.#text(JSON.stringify(value));
      }
    }
    this.bytes[start] = OPEN_BRACE;
  }

  #agent(opening: Fragment, { cost, publishedCost, slack, jobs }: AgentSchedule): void {
    this.reserve(JOB_BYTES);
    this.#field(opening, cost);
    if (publishedCost !== undefined) this.#field(PUBLISHED_COST, publishedCost);
    this.#field(SLACK, slack);
    let completionStart = 0;
    let completionEnd = 0;
    for (let position = 0; position < jobs.length; position++) {
      const job = jobs[position];
      this.reserve(JOB_BYTES);
      this.#field(position === 0 ? FIRST_JOB : NEXT_JOB, job.job);
      if (job.name !== undefined) this.#text(`,"name":${JSON.stringify(job.name)}`, JOB_BYTES);
      this.#field(RESOURCE, job.resource);
      if (position > 0 && job.start === jobs[position - 1].completion) {
        this.#fixed(START);
        this.#repeat(completionStart, completionEnd);
      } else this.#field(START, job.start);
      this.#field(PROCESSING_TIME, job.processingTime);
      completionStart = this.at + COMPLETION.length;
      this.#field(COMPLETION, job.completion);
      completionEnd = this.at;
      this.#field(DUE_DATE, job.dueDate);
      this.#field(EARLINESS, job.earliness);
      this.#field(TARDINESS, job.tardiness);
    }
  }

  #field(opening: Fragment, value: number): void {
    this.#fixed(opening);
    this.at = writeDecimal(this.view, this.at, value);
  }

  #fixed({ words, length }: Fragment): void {
    const { view, at } = this;
    for (let word = 0; word < words.length; word++) view.setFloat64(at + 8 * word, words[word], true);
    this.at = at + length;
  }

  /** Writes again what stands from `start` to `end`, which is one number. */
  #repeat(start: number, end: number): void {
    const { view, at } = this;
    for (let offset = 0; offset < end - start; offset += 4) view.setInt32(at + offset, view.getInt32(start + offset));
    this.at = at + end - start;
  }

  #text(text: string, bytesAfter = 0): void {
    this.reserve(3 * text.length + bytesAfter);
    this.at += this.bytes.write(text, this.at);
  }
}
