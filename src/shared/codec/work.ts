// Estimates what an instance costs to solve from its text, since whoever cuts a batch into chunks cannot afford to
// parse it. Which instances are searches, and how long those take, is for `estimateSearchMs` to say.
import { parseEntry } from "../../formats/read/parse-entry.js";
import { AGENT_NAMES } from "../../model/choices.js";
import { type AgentOutline, estimateSearchMs, type InstanceOutline } from "../../model/effort.js";
import type { Entry } from "../../model/entry.js";
import { VARIABLE_FIELDS } from "../../model/fields.js";
import { type GeneralAgent, MAX_LIST_JOBS } from "../../model/instance.js";
import { isRecord } from "../../model/rules.js";

/** Of one instance, or of several together. */
export interface Work {
  count: number;
  /** The room that it takes in a chunk. */
  bytes: number;
  /** The likely time on one thread. */
  ms: number;
  /** The part of that time which goes to searches. */
  searchMs: number;
}

/** Without a search, time grows about in step with the text: a thread reads and solves some 64 MB in a second. */
export const BYTES_PER_MS = (64 * 2 ** 20) / 1000;
/** What an instance costs besides its text. */
const INSTANCE_BYTES = 200;
/** Reading and parsing are nearly all of a large instance's time, and a sweep's further value needs neither. */
const REPEAT_SAVING = 16;
/** A further value adds no text to a chunk, but it does add results: so at most 3.7 MB of them for 512 kB. */
const BYTES_PER_REPEATED_JOB = 4;

/** No longer text is scanned, as that would hold up the event loop. It has too many jobs to be searched anyway. */
export const MOST_SCANNED_BYTES = 4 * 2 ** 20;
/** Passing a matrix's row by `indexOf` takes as long as looking at this many bytes. */
const BYTES_PER_ROW = 32;

const [OPEN, CLOSE, COMMA, QUOTE, BACKSLASH] = Buffer.from('[],"\\');

export function workOfText(bytes: number, searchMs = 0): Work {
  return { count: 1, bytes, ms: (bytes + INSTANCE_BYTES) / BYTES_PER_MS + searchMs, searchMs };
}

export const lengthOf = (entry: Entry): number => entry.fullLength ?? entry.text.length;

export function workOf(entry: Entry): Work {
  return workOfText(lengthOf(entry), searchMs(entry));
}

/** For a sweep's further value, which follows an entry of the same text. `jobs` is `estimateJobs` of that text. */
export function workOfRepeat(entry: Entry, jobs: number): Work {
  const work = workOfText(BYTES_PER_REPEATED_JOB * jobs, searchMs(entry));
  work.ms += lengthOf(entry) / REPEAT_SAVING / BYTES_PER_MS;
  return work;
}

/**
 * Both agents' jobs, as the items of a text's outermost arrays. Names and other lists count too, so the estimate may be
 * several times too high.
 */
export function estimateJobs(text: Buffer): number {
  let items = 0;
  let depth = 0;
  for (let at = 0, scanned = 0; at < text.length && items < 2 * MAX_LIST_JOBS; at++) {
    if (++scanned > MOST_SCANNED_BYTES) return 2 * MAX_LIST_JOBS;
    const byte = text[at];
    if (byte === COMMA) items += depth === 1 ? 1 : 0;
    else if (byte === CLOSE && depth > 0) depth--;
    else if (byte === OPEN && depth === 0) items += ++depth;
    else if (byte === OPEN) {
      at = text.indexOf(CLOSE, at) >>> 0;
      scanned += BYTES_PER_ROW;
    }
  }
  return items;
}

/** The likely time of an entry's searches: a frontier has one for each point. 0 if it has none. */
export function searchMs(entry: Entry): number {
  const outline = mayBeSearch(entry) ? outlineOf(entry) : undefined;
  return outline ? estimateSearchMs(outline) * (1 + (entry.frontierPoints ?? 0)) : 0;
}

/** Each field that can make a search has one of these letters, and one byte is found twenty times as fast as a word. */
const RARE_LETTERS = [...Buffer.from("vxPR")];
/** From such a letter on: interleave or objective, fixedTime, resourcePrice, either limit, and a list of rates. */
const SEARCH_FIELD = /^(ve"(?!\s*:\s*false)|xedTime|Price|Resource|Rate"(?!\s*:\s*\d))/;
const SEARCH_FIELD_BYTES = 14;

/** Spares the paper's instances their outline, which takes half as long as solving a small one. */
function mayBeSearch({ text, error, overrides, varied }: Entry): boolean {
  if (error || text.length > MOST_SCANNED_BYTES) return false;
  if (overrides?.interleave || varied?.interleave) return true;
  for (const path in varied) if (VARIABLE_FIELDS.get(path)?.wider) return true;
  for (const letter of RARE_LETTERS) {
    for (let at = text.indexOf(letter); at >= 0; at = text.indexOf(letter, at + 1))
      if (SEARCH_FIELD.test(text.toString("latin1", at, at + SEARCH_FIELD_BYTES))) return true;
  }
  return false;
}

/** The ordinary reader parses the abridged text, so every spelling, override and varied value counts as it will later. */
function outlineOf(entry: Entry): InstanceOutline | undefined {
  const parsed = parseEntry({ ...entry, text: abridged(entry.text) });
  if ("error" in parsed || !isRecord(parsed.instance) || !isRecord(parsed.instance.agents)) return undefined;
  const { clock, interleave, effort, agents } = parsed.instance;
  return {
    clock: clock as InstanceOutline["clock"],
    interleave: interleave === true,
    effort: typeof effort === "number" && effort > 0 ? effort : undefined,
    agents: AGENT_NAMES.map((name) => agents[name])
      .filter(isRecord)
      .map(outlineOfAgent),
  };
}

/** The agent is not checked. If it is invalid, any estimate will do. */
function outlineOfAgent(agent: Partial<GeneralAgent>): AgentOutline {
  const { workload } = agent;
  const [jobs, rows] = Array.isArray(workload) && workload.length === 2 ? workload.map(Number) : [1, 0];
  return {
    jobs,
    hasMatrix: rows > 0,
    hasPositionFactors: agent.positionFactors !== undefined,
    objective: agent.objective,
    hasFixedTime: agent.fixedTime !== undefined,
    hasLimits: (agent.minResource ?? agent.maxResource) !== undefined,
    hasPrice: agent.resourcePrice !== undefined,
    hasOwnRates: Array.isArray(agent.deteriorationRate),
    lacksBudget: agent.budget === undefined,
  } satisfies Record<keyof AgentOutline, unknown>;
}

/** The text with each array of several items replaced by two counts: of its items, and of those that are arrays. */
function abridged(text: Buffer): Buffer {
  let kept = "";
  let [from, start, depth, items, rows] = [0, 0, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte === COMMA) items += depth === 1 ? 1 : 0;
    else if (byte === QUOTE) while (++at < text.length && text[at] !== QUOTE) at += text[at] === BACKSLASH ? 1 : 0;
    else if (byte === OPEN && depth === 0) [start, depth, items, rows] = [at, 1, 1, 0];
    else if (byte === OPEN) {
      rows += depth++ === 1 ? 1 : 0;
      // A row's numbers are passed in one step.
      at = Math.min(text.indexOf(OPEN, at + 1) >>> 0, text.indexOf(CLOSE, at) >>> 0) - 1;
    } else if (byte === CLOSE && --depth === 0 && items > 1) {
      kept += `${text.toString("latin1", from, start)}[${items},${rows}]`;
      from = at + 1;
    }
  }
  return Buffer.from(kept + text.toString("latin1", from), "latin1");
}
