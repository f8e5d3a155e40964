import type { AgentSchedule, Result } from "../../model/result.js";
import { GrowingBytes } from "./growing-bytes.js";
import { type Layout, renderPieces } from "./render.js";
import { DECIMAL_BYTES, writeDecimal } from "./shortest-decimal.js";

/** Fixed text as 32-bit words, padded, since copying it byte by byte would cost as much as the numbers. */
interface Fragment {
  words: Int32Array;
  length: number;
}

function fragment(text: string): Fragment {
  const bytes = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4)));
  return {
    words: Int32Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readInt32LE(4 * at)),
    length: text.length,
  };
}

const key = (name: string): Fragment => fragment(`,"${name}":`);

const [FIRST_JOB, NEXT_JOB] = [',"jobs":[{"job":', '},{"job":'].map(fragment);
const [AGENT_A, AGENT_B] = [',"agents":{"A":{"cost":', '}]},"B":{"cost":'].map(fragment);
const [PUBLISHED_COST, SLACK, RESOURCE, START] = ["publishedCost", "slack", "resource", "start"].map(key);
const [PROCESSING_TIME, COMPLETION, DUE_DATE] = ["processingTime", "completion", "dueDate"].map(key);
const [EARLINESS, TARDINESS] = ["earliness", "tardiness"].map(key);

/** Eight fields, each with its key. */
const JOB_BYTES = 8 * (24 + DECIMAL_BYTES);

/** Renders results straight into bytes. The text is exactly that of `renderResult`, which a test holds it to. */
export class ResultBytes extends GrowingBytes {
  add(result: Result, layout: Layout): void {
    if (layout.format !== "jsonl" || layout.summary || result.status !== "solved") {
      for (const piece of renderPieces(result, layout)) this.#text(piece);
      return;
    }
    this.#text(JSON.stringify({ ...result, agents: undefined }));
    // Back over its closing brace: `agents` is the last key.
    this.at--;
    this.#agent(AGENT_A, result.agents.A);
    this.#agent(AGENT_B, result.agents.B);
    this.#text("}]}}}\n");
  }

  /** In memory of its own, which can be handed to another thread. */
  finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.bytes.buffer, 0, this.at);
  }

  #agent(opening: Fragment, { cost, publishedCost, slack, jobs }: AgentSchedule): void {
    this.reserve(JOB_BYTES);
    this.#field(opening, cost);
    if (publishedCost !== undefined) this.#field(PUBLISHED_COST, publishedCost);
    this.#field(SLACK, slack);
    for (let position = 0; position < jobs.length; position++) {
      const job = jobs[position];
      this.reserve(JOB_BYTES);
      this.#field(position === 0 ? FIRST_JOB : NEXT_JOB, job.job);
      if (job.name !== undefined) this.#text(`,"name":${JSON.stringify(job.name)}`, JOB_BYTES);
      this.#field(RESOURCE, job.resource);
      this.#field(START, job.start);
      this.#field(PROCESSING_TIME, job.processingTime);
      this.#field(COMPLETION, job.completion);
      this.#field(DUE_DATE, job.dueDate);
      this.#field(EARLINESS, job.earliness);
      this.#field(TARDINESS, job.tardiness);
    }
  }

  #field({ words, length }: Fragment, value: number): void {
    const view = this.view;
    const at = this.at;
    for (let word = 0; word < words.length; word++) view.setInt32(at + 4 * word, words[word], true);
    this.at = writeDecimal(view, at + length, value);
  }

  #text(text: string, bytesAfter = 0): void {
    this.reserve(3 * text.length + bytesAfter);
    this.at += this.bytes.write(text, this.at);
  }
}
