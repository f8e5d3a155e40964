// Results as format 3 stores them. As JSON, one of 10 + 10 jobs takes over 4 kB, and here about 450 bytes.
//
//   block   the format version (1 byte), then one object for each result, whose index follows from its place
//   object  fields, then a 0
//   field   one byte, with the kind of the value in its two high bits and the name's place in WORDS in the others;
//           the name as JSON, if it is not among WORDS; then the value
//   value   by its kind: a word's place in WORDS (1 byte), a number, JSON, or an object
//   jobs    stand in place of an object in a field named `jobs`: a count, of twice the jobs, plus 1 if they have further
//           fields; each job; then any further fields as JSON, with a list of values for each
//   job     its rules (1 byte), its number (a count), resource, processing time, and the figures that no rule gives
//
// A number takes 8 bytes, little-endian. A count takes 7 bits of each byte (LEB128). JSON follows the count of its bytes.
//
// So new fields and choices need no change here. The rules belong to the format, not to the solver: the packer leaves
// out a figure only where a rule gives the same bits. Neither they nor WORDS may ever change.
import { GrowingBytes } from "../../formats/write/growing-bytes.js";
import { isRecord } from "../../model/rules.js";
import type { Result, ScheduledJob } from "../../model/result.js";

export const PACKED_VERSION = 3;

/** For estimates of memory. A job takes 18 bytes, and up to this many if it does not start as its agent's last one ends. */
export const PACKED_JOB_BYTES = 28;
/** About what a result takes besides its jobs and its user's texts. */
export const PACKED_RECORD_BYTES = 128;

/** Names and choices that take one byte. Place 0 ends an object. */
const WORDS = `- id meta varied solveSeconds status method clock minBound bound order cost makespan optimality pattern
  lowerBound blocksCost agents A B publishedCost slack jobs objective costs dueDates earliness tardiness time resource
  message error errors code path file line solved infeasible invalid failed cancelled exact published agent machine
  AB BA global blocks none bounded slackMax slackSum commonMax commonSum totalCompletion`.split(/\s+/);
const PLACES = new Map(WORDS.map((word, place) => [word, place] as const).slice(1));

const [WORD, NUMBER, TEXT, OBJECT] = [0x00, 0x40, 0x80, 0xc0];
const KIND_BITS = 0xc0;
const END = 0;
/** In place of a name's place: it is spelt out. */
const OTHER_NAME = 0x3f;
/** Before a result: JSON with the frontier that its entry asked for. */
const FRONTIER = TEXT;

// A job's rules. With no bit set, it starts when its agent's job before it ends, or at 0, and completes its processing
// time later. It is due at its processing time plus the slack, and late by its start minus the slack.
const START_STORED = 0x01;
const COMPLETION_STORED = 0x02;
const DUE_AT_SLACK = 0x04;
const DUE_AT_COMPLETION = 0x08;
const DUE_DATE_STORED = 0x10;
const LATE_BY_DUE_DATE = 0x20;
const LATENESS_STORED = 0x40;

/** The fields that the layout of a job holds. */
const JOB_FIGURES = new Set("job resource start processingTime completion dueDate earliness tardiness".split(" "));
const MOST_JOB_BYTES = 64;
/** For a field's first byte and a number, or for a count. */
const MOST_FIELD_BYTES = 16;

const positivePart = (value: number): number => (value > 0 ? value : 0);

function isLateBy(lateness: number, { earliness, tardiness }: ScheduledJob): boolean {
  return Object.is(earliness, positivePart(-lateness)) && Object.is(tardiness, positivePart(lateness));
}

function rulesOf(job: ScheduledJob, previousEnd: number, slack: number): number {
  const { start, processingTime, completion, dueDate } = job;
  let rules = 0;
  if (!Object.is(start, previousEnd)) rules |= START_STORED;
  if (!Object.is(completion, start + processingTime)) rules |= COMPLETION_STORED;
  if (!Object.is(dueDate, processingTime + slack)) {
    if (Object.is(dueDate, slack)) rules |= DUE_AT_SLACK;
    else rules |= Object.is(dueDate, completion) ? DUE_AT_COMPLETION : DUE_DATE_STORED;
  }
  if (!isLateBy(start - slack, job)) rules |= isLateBy(completion - dueDate, job) ? LATE_BY_DUE_DATE : LATENESS_STORED;
  return rules;
}

/** For each further field, such as `name`, its value in each job. */
type FurtherFields = Record<string, unknown[] | undefined>;

function furtherFieldsOf(jobs: ScheduledJob[]): FurtherFields | undefined {
  let further: FurtherFields | undefined;
  for (let position = 0; position < jobs.length; position++) {
    const job = jobs[position];
    // Counting is much quicker than looking each name up.
    let fields = 0;
    for (const _ in job) fields++;
    if (fields === JOB_FIGURES.size) continue;
    further ??= {};
    if (job.name !== undefined && fields === JOB_FIGURES.size + 1) (further.name ??= [])[position] = job.name;
    else {
      for (const [name, value] of Object.entries(job))
        if (!JOB_FIGURES.has(name)) (further[name] ??= [])[position] = value;
    }
  }
  return further;
}

/** Packs results one at a time, so that each can be collected young. */
export class ResultPacker extends GrowingBytes {
  constructor(expectedBytes = 0) {
    super(4096 + expectedBytes);
    this.bytes[this.at++] = PACKED_VERSION;
  }

  add(result: Result, frontier?: object): void {
    if (frontier) {
      this.#byte(FRONTIER);
      this.#json(frontier);
    }
    this.#object(result, "index");
  }

  /** A copy, since sending a block to another thread would send the room after it too. */
  override finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.bytes.subarray(0, this.at));
  }

  #object(object: Record<string, unknown>, omitted?: string): void {
    let slack = 0;
    for (const name in object) {
      const value = object[name];
      if (value === undefined || name === omitted) continue;
      if (typeof value === "number") {
        this.#name(NUMBER, name);
        // Adding 0 turns -0 into 0, as writing JSON does. Otherwise the block would not fit an earlier format.
        this.#number(name === "id" || name === "meta" ? value + 0 : value);
        if (name === "slack") slack = value;
      } else if (typeof value === "string" && PLACES.has(value)) {
        this.#name(WORD, name);
        this.#byte(PLACES.get(value)!);
      } else if (name === "jobs" ? Array.isArray(value) : name !== "meta" && isRecord(value)) {
        this.#name(OBJECT, name);
        if (name === "jobs") this.#jobs(value as ScheduledJob[], slack);
        else this.#object(value as Record<string, unknown>);
      } else {
        this.#name(TEXT, name);
        this.#json(value);
      }
    }
    this.#byte(END);
  }

  #jobs(jobs: ScheduledJob[], slack: number): void {
    const further = furtherFieldsOf(jobs);
    this.#count(2 * jobs.length + (further ? 1 : 0));
    let previousEnd = 0;
    for (const job of jobs) {
      const rules = rulesOf(job, previousEnd, slack);
      this.reserve(MOST_JOB_BYTES + MOST_FIELD_BYTES);
      this.bytes[this.at++] = rules;
      this.#count(job.job);
      this.#number(job.resource);
      this.#number(job.processingTime);
      if (rules & START_STORED) this.#number(job.start);
      if (rules & COMPLETION_STORED) this.#number(job.completion);
      if (rules & DUE_DATE_STORED) this.#number(job.dueDate);
      if (rules & LATENESS_STORED) {
        this.#number(job.earliness);
        this.#number(job.tardiness);
      }
      previousEnd = job.completion;
    }
    if (further) this.#json(further);
  }

  /** Leaves room for a number. */
  #name(kind: number, name: string): void {
    const place = PLACES.get(name) ?? OTHER_NAME;
    this.#byte(kind | place);
    if (place === OTHER_NAME) this.#json(name);
    this.reserve(MOST_FIELD_BYTES);
  }

  #json(value: unknown): void {
    const text = JSON.stringify(value);
    const length = Buffer.byteLength(text);
    this.#count(length);
    this.reserve(length);
    this.at += this.bytes.write(text, this.at);
  }

  #count(count: number): void {
    for (; count > 0x7f; count >>>= 7) this.#byte(0x80 | (count & 0x7f));
    this.#byte(count);
  }

  #byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.at++] = byte;
  }

  #number(value: number): void {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }
}

/** Reads a block from front to back. What all formats have in common. */
export abstract class BlockReader {
  /** What was stored with the latest result, if its entry asked for a frontier. */
  frontier: object | undefined;
  readonly #bytes: Buffer;
  protected readonly view: DataView;
  protected at = 1;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.view = new DataView(buffer, byteOffset, length);
  }

  get ended(): boolean {
    return this.at >= this.#bytes.length;
  }

  abstract next(index: number): Result;

  protected byte(): number {
    return this.view.getUint8(this.at++);
  }

  protected number(): number {
    return this.view.getFloat64((this.at += 8) - 8, true);
  }

  protected json(length: number): unknown {
    return JSON.parse(this.#bytes.toString("utf8", this.at, (this.at += length)));
  }
}

export class ResultUnpacker extends BlockReader {
  next(index: number): Result {
    this.frontier = undefined;
    if (this.view.getUint8(this.at) === FRONTIER) {
      this.at++;
      this.frontier = this.json(this.#count()) as object;
    }
    return this.#object({ index }) as Result;
  }

  #object(object: Record<string, unknown>): object {
    let slack = 0;
    for (let first = this.byte(); first !== END; first = this.byte()) {
      const kind = first & KIND_BITS;
      const place = first - kind;
      const name = place === OTHER_NAME ? (this.json(this.#count()) as string) : WORDS[place];
      if (kind === NUMBER) {
        const value = (object[name] = this.number());
        if (name === "slack") slack = value;
      } else if (kind === WORD) object[name] = WORDS[this.byte()];
      else if (kind === TEXT) object[name] = this.json(this.#count());
      else object[name] = name === "jobs" ? this.#jobs(slack) : this.#object({});
    }
    return object;
  }

  #jobs(slack: number): object[] {
    const count = this.#count();
    const jobs: object[] = [];
    let completion = 0;
    for (let left = count >>> 1; left > 0; left--) {
      const rules = this.byte();
      const job = this.#count();
      const resource = this.number();
      const processingTime = this.number();
      const start: number = rules & START_STORED ? this.number() : completion;
      completion = rules & COMPLETION_STORED ? this.number() : start + processingTime;
      let dueDate = processingTime + slack;
      if (rules & DUE_AT_SLACK) dueDate = slack;
      else if (rules & DUE_AT_COMPLETION) dueDate = completion;
      else if (rules & DUE_DATE_STORED) dueDate = this.number();
      const lateness = rules & LATE_BY_DUE_DATE ? completion - dueDate : start - slack;
      const earliness = rules & LATENESS_STORED ? this.number() : positivePart(-lateness);
      const tardiness = rules & LATENESS_STORED ? this.number() : positivePart(lateness);
      jobs.push({ job, resource, start, processingTime, completion, dueDate, earliness, tardiness });
    }
    return count & 1 ? withFurtherFields(jobs as ScheduledJob[], this.json(this.#count()) as FurtherFields) : jobs;
  }

  #count(): number {
    let count = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.byte();
      count |= (byte & 0x7f) << shift;
      if (byte <= 0x7f) return count;
    }
  }
}

/** A name follows the job's number, and other fields come last, as in the JSON of a fresh result. */
function withFurtherFields(jobs: ScheduledJob[], { name: names, ...others }: FurtherFields): object[] {
  const lists = Object.entries(others);
  return jobs.map((unnamed, position) => {
    const { job, resource, start, processingTime, completion, dueDate, earliness, tardiness } = unnamed;
    const name = names?.[position] ?? undefined;
    const whole: Record<string, unknown> =
      name === undefined
        ? unnamed
        : { job, name, resource, start, processingTime, completion, dueDate, earliness, tardiness };
    for (const [field, values] of lists) if ((values?.[position] ?? null) !== null) whole[field] = values![position];
    return whole;
  });
}
