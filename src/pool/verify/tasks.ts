// The two steps of verifying that any thread can take. Between them, one thread pairs results with instances in order.
import { parseEntry } from "../../formats/read/parse-entry.js";
import { parseResult } from "../../formats/read/results.js";
import type { ReadResult } from "../../formats/read/result-table/claimed.js";
import { VARIABLE_FIELDS } from "../../model/fields.js";
import type { Verdict } from "../../formats/write/verdicts.js";
import { describeError } from "../../formats/write/wording.js";
import type { Entry } from "../../model/entry.js";
import type { GeneralInstance, Overrides } from "../../model/instance.js";
import { isRecord, quoted } from "../../model/rules.js";
import type { Varied } from "../../model/result.js";
import { decodeChunk, encodeChunk } from "../../shared/codec/chunk.js";
import { type Verification, verifier, type VerifyOptions, type Violation } from "../../solver/verify/verify.js";
import type { Address } from "./pairing.js";

export interface JudgeOptions extends VerifyOptions {
  /** What every result must have used. Without them, a result's own method and clock apply. */
  overrides: Overrides;
}

/** Results of one file on their way to a thread: a chunk of texts, or what a table's reader gave. */
export type Parcel = Uint8Array | ReadResult[];

export type Label = { line: number | undefined } & ({ address: Address } | { fault: string });

export interface JudgeTask {
  results: Parcel;
  /** A chunk with each result's instance. */
  instances: Uint8Array;
  options: JudgeOptions;
}

export function parcelOf(results: (ReadResult | Entry)[]): Parcel {
  return results.every((result) => "text" in result) ? encodeChunk(results) : results.map(parseResult);
}

function opened(parcel: Parcel): (ReadResult | Entry)[] {
  return Array.isArray(parcel) ? parcel : decodeChunk(parcel);
}

export function labelResults(parcel: Parcel): Label[] {
  return opened(parcel).map((result) => labelOf(parseResult(result)));
}

/** For results that have an address. */
export function judgeResults({ results, instances, options }: JudgeTask): Verdict[] {
  const entries = decodeChunk(instances);
  return opened(results).map((result, place) => {
    const parsed = parseResult(result);
    // Its label may have come from its head alone.
    if ("error" in parsed) return failure("malformed", parsed.error.message);
    return judge(entries[place], parsed.value as Record<string, unknown>, options);
  });
}

export function failure(code: Verdict["violations"][number]["code"], message: string, path = ""): Verdict {
  return { valid: false, violations: [{ code, message, path }], notes: [] };
}

const AGENTS = ',"agents":{';
const MOST_LABELLED_BYTES = 1024 * 1024;
const MAY_ADDRESS = /"(index|id|varied)"|\\/;

/** The label of a result as slackq writes it, from the fields before its jobs. Parsing those takes ten times as long. */
export function labelFromHead(result: ReadResult | Entry): Label | undefined {
  if (!("text" in result) || result.error || result.text.length > MOST_LABELLED_BYTES) return undefined;
  const text = result.text.toString("latin1");
  const end = text.indexOf(AGENTS);
  if (end < 0 || !text.endsWith("}}}") || MAY_ADDRESS.test(text.slice(end))) return undefined;
  const head = parseResult({ ...result, text: Buffer.from(`${text.slice(0, end)}}`, "latin1") });
  return "error" in head ? undefined : labelOf(head);
}

function labelOf(result: ReadResult): Label {
  if ("error" in result) return { line: result.error.line, fault: result.error.message };
  const { line, value: claim } = result;
  if (!isRecord(claim)) return { line, fault: "a result must be an object" };
  const fault = variedFault(claim.varied);
  if (fault !== undefined) return { line, fault };
  const address = {
    index: Number.isSafeInteger(claim.index) ? (claim.index as number) : undefined,
    id: typeof claim.id === "string" || typeof claim.id === "number" ? claim.id : undefined,
    varied: Object.keys(claim.varied ?? {}).length > 0 ? (claim.varied as Varied) : undefined,
  };
  return { line, address };
}

function variedFault(varied: unknown): string | undefined {
  if (varied === undefined || varied === null) return undefined;
  if (!isRecord(varied)) return "varied must be an object of fields and their values";
  const wrong = Object.entries(varied).find(([path, value]) => !VARIABLE_FIELDS.get(path)?.accepts(value as number));
  return wrong && `varied gives ${quoted(wrong[0])} a value that --vary could not`;
}

function judge(entry: Entry, claim: Record<string, unknown>, { overrides, tolerance }: JudgeOptions): Verdict {
  const { varied } = entry;
  const parsed = parseEntry({ ...entry, overrides });
  if ("error" in parsed) {
    const cause = describeError(parsed.error);
    if (claim.status !== "invalid") return failure("invalid_instance", `the instance is invalid: ${cause}`);
    return { valid: true, violations: [], notes: [`The instance is indeed invalid: ${cause}`] };
  }
  const { instance } = parsed;
  const notes: string[] = [];
  for (const field of ["method", "clock"] as const) {
    const used = claim[field];
    if (!isRecord(instance) || overrides[field] !== undefined || varied?.[field] !== undefined) continue;
    const asked = instance[field];
    if (typeof used !== "string" || typeof asked !== "string" || asked === used) continue;
    if (!VARIABLE_FIELDS.get(field)?.accepts(used)) continue;
    notes.push(`Checked with the result's ${field}, ${used}, where the instance asks for ${asked}.`);
    instance[field] = used;
  }
  // The pairing has compared the ids already, and more leniently.
  const verifyAt = verifier(instance as GeneralInstance, { ...claim, id: undefined });
  const verification = verifyAt(tolerance);
  notes.push(...verification.notes);
  const passing = passingTolerance(verification, verifyAt, tolerance);
  if (passing === undefined) return { ...verification, notes };
  notes.push(`If the figures were rounded: they pass with --tolerance ${passing.toExponential()}.`);
  return { ...verification, notes, passingTolerance: passing };
}

const TOLERANCES = [1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1];
/** The violations that rounding can cause. */
const ROUNDING_CODES = new Set<Violation["code"]>([
  "misreported",
  "over_budget",
  "over_bound",
  "below_min_last_share",
  "below_min_resource",
  "above_max_resource",
]);

/** The least power of ten at which a schedule that failed would pass, if there is one. */
function passingTolerance(
  { violations }: Verification,
  verifyAt: (tolerance: number) => Verification,
  failedAt = 1e-9,
): number | undefined {
  if (violations.length === 0 || !violations.every(({ code }) => ROUNDING_CODES.has(code))) return undefined;
  const wider = TOLERANCES.filter((tolerance) => tolerance > failedAt);
  // Each try solves the instance again, and the widest alone settles it for a schedule that is simply wrong.
  if (wider.length === 0 || !verifyAt(wider.at(-1)!).valid) return undefined;
  return wider.find((tolerance) => verifyAt(tolerance).valid);
}
