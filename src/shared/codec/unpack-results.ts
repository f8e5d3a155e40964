// Reads the layout that pack-results.ts describes.
import { CLOCKS, METHODS, OPTIMALITIES, type Order, ORDERS, STATUSES } from "../../model/choices.js";
import { runningOrder } from "../../model/result-views.js";
import { specimens } from "../../model/specimens.js";
import { requireKnownFormat } from "./format-version.js";
import { type PackedTexts, SHORT_BIT, SMALL_BIT } from "./pack-results.js";
import type { AgentSchedule, Result, ScheduledJob, SolvedResult } from "../../model/result.js";

/** Consecutive results of a batch, still packed. */
export interface ResultBlock {
  /** The index of the first. */
  first: number;
  packed: Uint8Array;
}

class BlockReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #at = 0;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.#view = new DataView(buffer, byteOffset, length);
  }

  get ended(): boolean {
    return this.#at >= this.#bytes.length;
  }

  byte(): number {
    return this.#view.getUint8(this.#at++);
  }

  whole(): number {
    return this.#view.getUint32((this.#at += 4) - 4, true);
  }

  real(): number {
    return this.#view.getFloat64((this.#at += 8) - 8, true);
  }

  texts(): PackedTexts {
    const length = this.whole();
    return JSON.parse(this.#bytes.toString("utf8", this.#at, (this.#at += length))) as PackedTexts;
  }
}

/** `start` is given for a short record. */
function readAgent(reader: BlockReader, choices: number, names: PackedTexts["namesA"], start?: number): AgentSchedule {
  const [isShort, isSmall] = [start !== undefined, (choices & SMALL_BIT) !== 0];
  const published = METHODS[choices & 1] === "published";
  const count = isSmall ? reader.byte() : reader.whole();
  const cost = reader.real();
  const slack = reader.real();
  start ??= reader.real();
  const publishedCost = published ? reader.real() : undefined;
  const jobs: ScheduledJob[] = [];
  for (let position = 0; position < count; position++) {
    const job = isSmall ? reader.byte() : reader.whole();
    const resource = reader.real();
    const processingTime = reader.real();
    const lateness = isShort ? start - slack : reader.real();
    const completion: number = start + processingTime;
    const dueDate = processingTime + slack;
    const earliness = lateness < 0 ? -lateness : 0;
    const tardiness = lateness > 0 ? lateness : 0;
    jobs.push(
      names
        ? { job, name: names[position], resource, start, processingTime, completion, dueDate, earliness, tardiness }
        : { job, resource, start, processingTime, completion, dueDate, earliness, tardiness },
    );
    start = completion;
  }
  return published ? { cost, publishedCost, slack, jobs } : { cost, slack, jobs };
}

type Schedule = Pick<SolvedResult, "cost" | "makespan"> & SolvedResult["agents"];

function readFull(reader: BlockReader, choices: number, { namesA, namesB }: PackedTexts): Schedule {
  const [cost, makespan] = [reader.real(), reader.real()];
  return { cost, makespan, A: readAgent(reader, choices, namesA), B: readAgent(reader, choices, namesB) };
}

function readShort(reader: BlockReader, choices: number, { namesA, namesB }: PackedTexts, order: Order): Schedule {
  const isAFirst = order === "AB";
  const first = readAgent(reader, choices, isAFirst ? namesA : namesB, 0);
  const second = readAgent(reader, choices, isAFirst ? namesB : namesA, first.jobs.at(-1)!.completion);
  const [A, B] = isAFirst ? [first, second] : [second, first];
  return { cost: A.cost, makespan: second.jobs.at(-1)!.completion, A, B };
}

/** Each agent's jobs were read as if they ran back to back. */
function interleaveTimes(result: SolvedResult): void {
  let time = 0;
  for (const { job } of runningOrder(result)) {
    job.start = time;
    job.completion = time += job.processingTime;
  }
}

/** Fields are set in the order of the result's schema, so that its JSON is the same text as `solve`'s. */
function readResult(reader: BlockReader, index: number): Result {
  const status = STATUSES[reader.byte()];
  const texts = reader.texts();
  const result: Record<string, unknown> = { index };
  if (texts.id !== undefined) result.id = texts.id;
  if (texts.meta !== undefined) result.meta = texts.meta;
  if (texts.varied !== undefined) result.varied = texts.varied;
  if (texts.solveSeconds !== undefined) result.solveSeconds = texts.solveSeconds;
  result.status = status;
  if (texts.error !== undefined) result.error = texts.error;
  if (texts.errors !== undefined) result.errors = texts.errors;
  if (status !== "solved" && status !== "infeasible") return result as Result;

  const choices = reader.byte();
  const method = METHODS[choices & 1];
  result.method = method;
  result.clock = CLOCKS[(choices >> 1) & 1];
  result.minBound = reader.real();
  const isShort = (choices & SHORT_BIT) !== 0;
  const bound = isShort ? reader.real() : texts.bound;
  if (bound !== undefined) result.bound = bound;
  if (status === "infeasible") result.message = texts.message;
  else {
    const order = (result.order = ORDERS[(choices >> 2) & 1]);
    const { cost, makespan, A, B } = isShort
      ? readShort(reader, choices, texts, order)
      : readFull(reader, choices, texts);
    result.cost = cost;
    result.makespan = makespan;
    result.optimality = OPTIMALITIES[(choices >> 3) & 7];
    if (texts.interleaving) Object.assign(result, texts.interleaving);
    result.agents = { A, B };
    if (texts.interleaving) interleaveTimes(result as SolvedResult);
  }
  return result as Result;
}

export function* unpackResults({ first, packed }: ResultBlock): Generator<Result, void> {
  const reader = (specimens.unpacker = new BlockReader(packed));
  requireKnownFormat(reader.byte());
  for (let index = first; !reader.ended; index++) yield readResult(reader, index);
}

/** The frontier that is stored with a block's first result, if there is one. */
export function frontierIn({ packed }: ResultBlock): object | undefined {
  const reader = new BlockReader(packed);
  requireKnownFormat(reader.byte());
  reader.byte();
  return reader.texts().frontier;
}
