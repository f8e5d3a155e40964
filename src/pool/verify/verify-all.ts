import type { Verdict } from "../../formats/write/verdicts.js";
import { describeError } from "../../formats/write/wording.js";
import type { EntryStream, Overrides } from "../../model/entry.js";
import type { Instance } from "../../model/instance.js";
import type { Varied } from "../../model/result.js";
import { type Verification, verify, type VerifyOptions } from "../../solver/verify/verify.js";
import { isRecord, quoted } from "../../model/fields.js";
import { parseEntry } from "../../formats/read/parse-entry.js";
import type { ReadResult } from "../../formats/read/results.js";
import { combinations, VARIABLE_FIELDS, type Variation, withVaried } from "../../formats/read/vary.js";
import { Pairing, type Slot } from "./pairing.js";
import { passingTolerance } from "./rounding.js";

export interface VerifyAllOptions extends VerifyOptions {
  /** What every result must have used. Without them, a result's own method and clock apply. */
  overrides: Overrides;
  /** What the results must cover. Without them, the combinations that occur in the results. */
  variations: Variation[];
}

function failure(code: Verdict["violations"][number]["code"], message: string, path = ""): Verdict {
  return { valid: false, violations: [{ code, message, path }], notes: [] };
}

/** A verdict for each result, in their order, and then one for each instance that has none. */
export async function* verifyAll(
  entries: EntryStream,
  results: AsyncIterable<ReadResult>,
  options: VerifyAllOptions,
): AsyncIterable<Verdict> {
  const pairing = new Pairing(entries, options.variations.length > 0 ? combinations(options.variations) : []);
  let accountedFor = 0;
  let variedIndexes = 0;
  for await (const result of results) {
    accountedFor++;
    const line = "error" in result ? result.error.line : result.line;
    const claim = "value" in result && isRecord(result.value) ? result.value : undefined;
    const fault =
      "error" in result ? result.error.message : claim ? variedFault(claim.varied) : "a result must be an object";
    if (claim === undefined || fault !== undefined) {
      pairing.skip();
      yield { line, ...failure("malformed", fault ?? "") };
      continue;
    }
    const varied = Object.keys(claim.varied ?? {}).length > 0 ? (claim.varied as Varied) : undefined;
    const index = Number.isSafeInteger(claim.index) ? (claim.index as number) : undefined;
    if (varied && index !== undefined) variedIndexes = Math.max(variedIndexes, index + 1);
    const slot = await pairing.take({ index, id: claim.id, varied });
    const id = slot ? slot.id : typeof claim.id === "string" || typeof claim.id === "number" ? claim.id : undefined;
    const verdict = slot
      ? judge(slot, claim, varied, options)
      : failure(
          "surplus_result",
          "no instance is left for this result: it is a second one, or belongs to another input",
        );
    yield { instance: slot?.place, id, varied, line, ...verdict };
  }
  for await (const { slot, varied } of pairing.leftOver()) {
    accountedFor++;
    yield { instance: slot.place, id: slot.id, varied, ...failure("missing_result", "this instance has no result") };
  }
  if (variedIndexes > accountedFor) {
    const message = `the results' indexes reach ${variedIndexes - 1}, so a combination of varied values is missing`;
    yield failure("missing_result", `${message}. Give --vary to learn which`, "index");
  }
}

function variedFault(varied: unknown): string | undefined {
  if (varied === undefined || varied === null) return undefined;
  if (!isRecord(varied)) return "varied must be an object of fields and their values";
  const wrong = Object.entries(varied).find(([path, value]) => !VARIABLE_FIELDS.get(path)?.accepts(value as number));
  return wrong && `varied gives ${quoted(wrong[0])} a value that --vary could not`;
}

function judge(
  slot: Slot,
  claim: Record<string, unknown>,
  varied: Varied | undefined,
  options: VerifyAllOptions,
): Verdict {
  const { overrides, tolerance } = options;
  const parsed = parseEntry({ ...withVaried(slot.entry, varied), overrides });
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
  const verifyAt = (at: number | undefined): Verification =>
    verify(instance as Instance, { ...claim, id: undefined }, { tolerance: at });
  const verification = verifyAt(tolerance);
  notes.push(...verification.notes);
  const passing = passingTolerance(verification, verifyAt, tolerance);
  if (passing === undefined) return { ...verification, notes };
  notes.push(`If the figures were rounded: they pass with --tolerance ${passing.toExponential()}.`);
  return { ...verification, notes, passingTolerance: passing };
}
