import { parseResult } from "../../formats/read/results.js";
import type { ReadResult } from "../../formats/read/result-table/claimed.js";
import { combinations, type Variation, withVaried } from "../../formats/read/vary.js";
import type { Verdict } from "../../formats/write/verdicts.js";
import type { Entry, EntryStream } from "../../model/entry.js";
import type { SolvedResult } from "../../model/result.js";
import { encodeChunk } from "../../shared/codec/chunk.js";
import { Cutter, usualLimit } from "../../shared/codec/chunker.js";
import { type Work, workOf, workOfText } from "../../shared/codec/work.js";
import { mapInOrder } from "../in-order.js";
import { Pairing } from "./pairing.js";
import { failure, type JudgeOptions, type Label, labelFromHead, parcelOf } from "./tasks.js";
import { VerifierPool } from "./verifier-pool.js";

export interface VerifyAllOptions extends JudgeOptions {
  /** What the results must cover. Without them, the combinations that occur in the results. */
  variations: Variation[];
  /** 1 unless given. */
  threads?: number;
  /** Told of a thread that failed, whose work was then done again. */
  onThreadError?: (message: string) => void;
}

type Unparsed = ReadResult | Entry;

/** A verdict that the pairing has reached, or the head of one that awaits the judging of a result. */
type Case = { verdict: Verdict } | { head: Partial<Verdict>; result: Unparsed; instance: Entry };

/** Results are far longer than their instances, and slower to judge than to find. */
const TASK_LIMIT = { ...usualLimit(), count: 200 };
const BYTES_PER_JOB = 200;

/** A verdict for each result, in their order, and then one for each instance that has none. */
export async function* verifyAll(
  entries: EntryStream,
  results: AsyncIterable<Unparsed>,
  { variations, threads = 1, onThreadError, ...options }: VerifyAllOptions,
): AsyncIterable<Verdict> {
  const pool = new VerifierPool(threads, onThreadError);
  const label = async (texts: Unparsed[]): Promise<[Unparsed[], Label[]]> => {
    const labels = texts.map(labelFromHead);
    const open = [...texts.keys()].filter((place) => !labels[place]);
    // Threads parse such a result once for each step, which is quicker than sending its objects. One thread parses it once.
    if (threads === 1) for (const place of open) texts[place] = parseResult(texts[place]);
    const found = open.length > 0 ? await pool.label(parcelOf(open.map((place) => texts[place]))) : [];
    return [texts, labels.map((known) => known ?? found.shift()!)];
  };
  const judge = async (cases: Case[]): Promise<Verdict[]> => {
    const open = cases.filter((one) => "head" in one);
    const instances = encodeChunk(open.map(({ instance }) => instance));
    const verdicts = await pool.judge({ results: parcelOf(open.map(({ result }) => result)), instances, options });
    return cases.map((one) => ("head" in one ? { ...one.head, ...verdicts.shift()! } : one.verdict));
  };
  const workOfCase = (one: Case): Work => {
    if (!("head" in one)) return workOfText(0);
    const { bytes, searchMs } = workOf({ ...one.instance, overrides: options.overrides });
    return workOfText(bytes + bytesOf(one.result), searchMs);
  };
  const workOfResult = (result: Unparsed): Work => workOfText(bytesOf(result));
  try {
    const cases = casesOf(entries, mapInOrder(inTasks(results, workOfResult), threads + 1, label), variations);
    for await (const verdicts of mapInOrder(inTasks(cases, workOfCase), threads + 1, judge)) yield* verdicts;
  } finally {
    await pool.close();
  }
}

/** Of a result's text, or of the text that a table's rows would have. */
function bytesOf(result: Unparsed): number {
  if ("text" in result) return result.text.length;
  const { agents } = (("value" in result && result.value) || {}) as Partial<SolvedResult>;
  return BYTES_PER_JOB * ((agents?.A?.jobs?.length ?? 0) + (agents?.B?.jobs?.length ?? 0));
}

/** What preceded a read error comes before it. */
async function* inTasks<Item>(items: AsyncIterable<Item>, work: (item: Item) => Work): AsyncIterable<Item[]> {
  const cutter = new Cutter(TASK_LIMIT);
  const task: Item[] = [];
  try {
    for await (const item of items) {
      if (cutter.add(work(item))) yield task.splice(0);
      task.push(item);
    }
  } finally {
    if (task.length > 0) yield task;
  }
}

async function* casesOf(
  entries: EntryStream,
  labelled: AsyncIterable<[Unparsed[], Label[]]>,
  variations: Variation[],
): AsyncIterable<Case> {
  const pairing = new Pairing(entries, variations.length > 0 ? combinations(variations) : []);
  let accountedFor = 0;
  let variedIndexes = 0;
  for await (const [results, labels] of labelled) {
    for (const [place, label] of labels.entries()) {
      accountedFor++;
      const { line } = label;
      if ("fault" in label) {
        pairing.skip();
        yield { verdict: { line, ...failure("malformed", label.fault) } };
        continue;
      }
      const { index, id, varied } = label.address;
      if (varied && index !== undefined) variedIndexes = Math.max(variedIndexes, index + 1);
      const slot = await pairing.take(label.address);
      const head = { instance: slot?.place, id: slot ? slot.id : id, varied, line };
      if (slot) yield { head, result: results[place], instance: withVaried(slot.entry, varied) };
      else {
        const message = "no instance is left for this result: it is a second one, or belongs to another input";
        yield { verdict: { ...head, ...failure("surplus_result", message) } };
      }
    }
  }
  for await (const { slot, varied } of pairing.leftOver()) {
    accountedFor++;
    const verdict = failure("missing_result", "this instance has no result");
    yield { verdict: { instance: slot.place, id: slot.id, varied, ...verdict } };
  }
  if (variedIndexes > accountedFor) {
    const message = `the results' indexes reach ${variedIndexes - 1}, so a combination of varied values is missing`;
    yield { verdict: failure("missing_result", `${message}. Give --vary to learn which`, "index") };
  }
}
