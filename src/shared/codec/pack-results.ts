// Results are stored packed: as JSON, one of 10 + 10 jobs takes over 4 kB. All numbers are little-endian.
//
//   block   the format version (1 byte), then one record per result, in order
//   record  status (1), length (4) and JSON of the texts; if solved or infeasible, choices (1) and minBound (8);
//           if solved, cost and makespan (8 each), then agents A and B
//   agent   jobs (4); cost, slack, first start and, if published, publishedCost (8 each); then each job's
//           number (4), resource, processing time, and tardiness or negated earliness (8 each)
//
// A short record, which a bit of its choices marks, leaves out all that follows from the rest. After minBound it has the
// bound (8) and the two agents in running order, without their first starts and their jobs' tardiness. If neither
// has over 255 jobs, another bit is set, and counts and numbers of jobs take 1 byte. An interleaved result is never short.
//
// The other times are sums of these, which the solver forms in the same way, so they come back bit for bit.
//
// In other records the bound is among the texts, because a reader passes over those that it does not know.
//
// A result of an interleaved instance has its pattern and further figures among its texts. Only a block that holds one,
// or a short record, has version 2. So a reader of version 1 can still read every batch that it could submit.
import { GrowingBytes } from "../../formats/write/growing-bytes.js";
import { CLOCKS, METHODS, OPTIMALITIES, ORDERS, STATUSES } from "../../model/choices.js";
import type { AgentSchedule, Result, ResultError, SolvedResult } from "../../model/result.js";

const PLAIN_VERSION = 1;
const LATER_VERSION = 2;

export const SHORT_BIT = 0x80;
export const SMALL_BIT = 0x40;
const MOST_SMALL_JOBS = 255;

/** The most that a job takes. */
export const PACKED_JOB_BYTES = 28;
/** The most that a record takes besides its jobs and texts. */
export const PACKED_RECORD_BYTES = 102;

export interface PackedTexts extends Pick<Result, "id" | "meta" | "varied" | "solveSeconds"> {
  bound?: number;
  message?: string;
  error?: ResultError;
  errors?: ResultError[];
  interleaving?: Pick<SolvedResult, "pattern" | "lowerBound" | "blocksCost">;
  /** Of an entry that asked for it. It is no part of the result. */
  frontier?: object;
  /** In sequence. */
  namesA?: (string | undefined)[];
  namesB?: (string | undefined)[];
}

const namesOf = ({ jobs }: AgentSchedule): PackedTexts["namesA"] =>
  jobs[0].name === undefined ? undefined : jobs.map((job) => job.name);

function textsOf(result: Result, frontier: object | undefined, isShort: boolean): string {
  const texts: PackedTexts = { id: result.id, meta: result.meta, varied: result.varied };
  if (result.solveSeconds !== undefined) texts.solveSeconds = result.solveSeconds;
  if (result.status === "solved") {
    if (!isShort) texts.bound = result.bound;
    texts.namesA = namesOf(result.agents.A);
    texts.namesB = namesOf(result.agents.B);
    const { pattern, lowerBound, blocksCost } = result;
    if (pattern !== undefined) texts.interleaving = { pattern, lowerBound, blocksCost };
  } else if (result.status === "infeasible") {
    texts.bound = result.bound;
    texts.message = result.message;
  } else if (result.status !== "cancelled") texts.error = result.error;
  if (result.status === "invalid") texts.errors = result.errors;
  if (frontier) texts.frontier = frontier;
  return JSON.stringify(texts);
}

/** Packs results one at a time, so that each can be collected young. Their indices follow from their places. */
export class ResultPacker extends GrowingBytes {
  readonly #mayShorten: boolean;

  /** `mayShorten`: no reader of version 1 will see the block. */
  constructor(expectedBytes = 0, mayShorten = false) {
    super(4096 + expectedBytes);
    this.#mayShorten = mayShorten;
    this.bytes[this.at++] = PLAIN_VERSION;
  }

  add(result: Result, frontier?: object): void {
    const isShort = this.#mayShorten && result.status === "solved" && result.pattern === undefined;
    const texts = textsOf(result, frontier, isShort);
    const jobs = result.status === "solved" ? result.agents.A.jobs.length + result.agents.B.jobs.length : 0;
    this.reserve(PACKED_RECORD_BYTES + 3 * texts.length + PACKED_JOB_BYTES * jobs);

    this.bytes[this.at++] = STATUSES.indexOf(result.status);
    const length = this.bytes.write(texts, this.at + 4);
    this.#whole(length);
    this.at += length;
    if (result.status !== "solved" && result.status !== "infeasible") return;

    const schedule =
      result.status === "solved" ? ORDERS.indexOf(result.order) | (OPTIMALITIES.indexOf(result.optimality) << 1) : 0;
    const choices = METHODS.indexOf(result.method) | (CLOCKS.indexOf(result.clock) << 1) | (schedule << 2);
    if (isShort) return this.#short(result, choices);
    this.bytes[this.at++] = choices;
    this.#real(result.minBound);
    if (result.status !== "solved") return;

    if (result.pattern !== undefined) this.bytes[0] = LATER_VERSION;
    this.#real(result.cost);
    this.#real(result.makespan);
    this.#agent(result.agents.A, 0);
    this.#agent(result.agents.B, 0);
  }

  /** A copy, since sending a block to another thread would send the room after it too. */
  override finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.bytes.subarray(0, this.at));
  }

  /** Only for a result fresh from the solver, which has its bound. */
  #short({ minBound, bound, order, agents: { A, B } }: SolvedResult, choices: number): void {
    const form = SHORT_BIT | (Math.max(A.jobs.length, B.jobs.length) <= MOST_SMALL_JOBS ? SMALL_BIT : 0);
    this.bytes[0] = LATER_VERSION;
    this.bytes[this.at++] = choices | form;
    this.#real(minBound);
    this.#real(bound!);
    this.#agent(order === "AB" ? A : B, form);
    this.#agent(order === "AB" ? B : A, form);
  }

  #agent({ cost, slack, publishedCost, jobs }: AgentSchedule, form: number): void {
    this.#count(jobs.length, form);
    this.#real(cost);
    this.#real(slack);
    if (form === 0) this.#real(jobs[0].start);
    if (publishedCost !== undefined) this.#real(publishedCost);
    for (const job of jobs) {
      this.#count(job.job, form);
      this.#real(job.resource);
      this.#real(job.processingTime);
      if (form === 0) this.#real(job.tardiness - job.earliness);
    }
  }

  #count(value: number, form: number): void {
    if (form & SMALL_BIT) this.bytes[this.at++] = value;
    else this.#whole(value);
  }

  #whole(value: number): void {
    this.view.setUint32(this.at, value, true);
    this.at += 4;
  }

  #real(value: number): void {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }
}

export function packResults(results: Iterable<Result>): Uint8Array {
  const packer = new ResultPacker();
  for (const result of results) packer.add(result);
  return packer.finish();
}

export function joinBlocks(blocks: Uint8Array[]): Uint8Array {
  const version = blocks.reduce((newest, block) => Math.max(newest, block[0]), PLAIN_VERSION);
  return Buffer.concat([Uint8Array.of(version), ...blocks.map((block) => block.subarray(1))]);
}
