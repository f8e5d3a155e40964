// A survey reads one source of a batch in place, and finds the chunks in it.
import { mayBeRecord } from "../../formats/read/detect.js";
import { RangeSplitter } from "../../formats/read/json/line-ranges.js";
import { adjustEntries, countCombinations } from "../../formats/read/vary.js";
import type { Entry, EntryStream } from "../../model/entry.js";
import { hasCode } from "../../model/errors.js";
import { MOST_SCANNED_BYTES, type Work } from "../../shared/codec/work.js";
import type { BatchFolder } from "../../shared/store/batch-folder.js";
import type { SurveyReport } from "../../shared/store/delivery.js";
import type { FoundChunk, Stretch, SurveyEnd } from "../../shared/store/plan.js";
import { inPlaceCutter } from "../../shared/codec/chunker.js";
import type { SurveyTask } from "./source-entries.js";
import { piecesOfFile } from "./stored-input.js";

/** One report is one script, which must stay short. */
const REPORT_CHUNKS = 200;
/** A chunk that is copied to storage is held in memory whole. */
const MOST_COPIED_BYTES = 16 * 2 ** 20;
const READ_ON_BYTES = 64 * 1024;

/** Reports the chunks found, but not the instances that an earlier delivery reported, however it may have cut them. */
class Reporter {
  readonly notices: string[] = [];
  readonly #send: (report: SurveyReport) => void;
  readonly #known: number;
  #found = 0;

  constructor(known: number, send: (report: SurveyReport) => void) {
    this.#known = known;
    this.#send = send;
  }

  get found(): number {
    return this.#found;
  }

  /** How many of the next instances to find are known already. */
  get knownAhead(): number {
    return Math.max(0, this.#known - this.#found);
  }

  pass(count: number): void {
    this.#found += count;
  }

  report(chunks: FoundChunk[], ending?: SurveyEnd): void {
    this.#send({ from: this.#found, chunks, notices: this.notices.splice(0), ending });
    for (const { count } of chunks) this.pass(count);
  }
}

export async function survey(
  folder: BatchFolder,
  task: SurveyTask,
  send: (report: SurveyReport) => void,
  isLastTry = false,
): Promise<void> {
  const { stretch, restFrom, instances } = task.source;
  const reporter = new Reporter(instances, send);
  try {
    if (stretch.kind === "lines" && restFrom === undefined) await countRange(folder, stretch, reporter);
    else {
      const { entriesOfSource } = await import("./source-entries.js");
      const ending: SurveyEnd = { lines: 0 };
      const onNotice = (notice: string): void => {
        if (!reporter.notices.includes(notice)) reporter.notices.push(notice);
      };
      const entries = entriesOfSource(folder, task, onNotice, (spilled) => (ending.spilled = spilled));
      await copyInChunks(folder, entries, task.writer, reporter);
      reporter.report([], ending);
    }
  } catch (error) {
    if (!hasCode(error, "input_changed", "unreadable_input", "too_large", "usage")) throw error;
    // A storage that is away, or was a moment ago, looks as if the input had vanished.
    await folder.requireMarker();
    if (error.code === "input_changed" && !isLastTry) {
      const source = { ...task.source, instances: Math.max(instances, reporter.found) };
      return survey(folder, { ...task, source, writer: `${task.writer}-again` }, send, true);
    }
    reporter.report([], { error: { code: error.code, message: error.message } });
  }
}

/** What the backlog's estimate takes from a chunk. */
function figuresOf({ bytes, searchMs }: Work): Pick<FoundChunk, "bytes" | "searchMs"> {
  return { bytes, searchMs: Math.ceil(searchMs) || undefined };
}

/** The range, and then ever longer reads, since its last line may end anywhere. */
function stopsOf(start: number, end: number, size: number): number[] {
  const stops = [start];
  for (let more = READ_ON_BYTES; stops.at(-1)! < size; more *= 4)
    stops.push(Math.min(size, Math.max(stops.at(-1)!, end) + more));
  return stops;
}

/** For JSON Lines. Nothing is copied: each chunk names a place in the user's file. */
async function countRange(
  folder: BatchFolder,
  stretch: Stretch & { kind: "lines" },
  reporter: Reporter,
): Promise<void> {
  const { file, textStart, start, end } = stretch;
  const { overrides, variations } = folder.plan.input!;
  let isFileStart = start === textStart;
  const splitter = new RangeSplitter({ file: file.label, isFirst: isFileStart, start, end }, MOST_SCANNED_BYTES);
  const entries = splitter.split(piecesOfFile(folder.storage, file, stopsOf(splitter.readFrom, end, file.size)));
  const cutter = inPlaceCutter(folder.plan);
  const sizes: (Work | undefined)[] = [];
  for await (const group of adjustEntries(entries, overrides, variations)) {
    // The records of a table make sense only together.
    if (isFileStart && group.length > 0 && mayBeRecord(group[0])) return reporter.report([], { irregularFrom: start });
    isFileStart &&= group.length === 0;
    for (const entry of group) {
      const size = cutter.addEntry(entry);
      if (size) sizes.push(size);
    }
  }
  sizes.push(cutter.end());

  const { marks, ending } = splitter;
  if (ending === "irregular") return reporter.report([], { irregularFrom: marks[0].offset });
  const combinations = countCombinations(variations);
  const chunks: FoundChunk[] = [];
  let [place, at] = [0, 0];
  for (const size of sizes.filter((known) => known !== undefined)) {
    while (at + 1 < marks.length && marks[at + 1].entries * combinations <= place) at++;
    const { offset, lines, entries: before } = marks[at];
    const known = Math.min(size.count, reporter.knownAhead);
    const skip = place + known - before * combinations;
    place += size.count;
    reporter.pass(known);
    if (known === size.count) continue;
    const range = { file, start: offset, end: ending!.offset, line: lines + 1, skip };
    if (chunks.push({ ...figuresOf(size), count: size.count - known, range }) === REPORT_CHUNKS)
      reporter.report(chunks.splice(0));
  }
  reporter.report(chunks, { lines: ending!.lines });
}

/** Each chunk is reported at once, so that it is solved while the reading goes on. What precedes an error counts. */
async function copyInChunks(
  folder: BatchFolder,
  entries: EntryStream,
  writer: string,
  reporter: Reporter,
): Promise<void> {
  const { overrides, variations } = folder.plan.input!;
  const cutter = inPlaceCutter(folder.plan, MOST_COPIED_BYTES);
  let held: Entry[] = [];
  let written = 0;
  const store = async (size: Work | undefined): Promise<void> => {
    const fresh = held.slice(reporter.knownAhead);
    reporter.pass(held.length - fresh.length);
    held = [];
    if (!size || fresh.length === 0) return;
    const object = `input-${writer}-${written++}`;
    await folder.writeChunk(object, fresh);
    reporter.report([{ ...figuresOf(size), count: fresh.length, object }]);
  };
  try {
    for await (const group of adjustEntries(entries, overrides, variations)) {
      for (const entry of group) {
        const size = cutter.addEntry(entry);
        if (size) await store(size);
        held.push(entry);
      }
    }
  } catch (error) {
    if (hasCode(error, "unreadable_input", "too_large")) await store(cutter.end());
    throw error;
  }
  await store(cutter.end());
}
