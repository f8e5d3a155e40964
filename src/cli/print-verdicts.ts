import { valuesOf } from "../formats/write/columns.js";
import { type Verdict, verdictFields } from "../formats/write/verdicts.js";
import type { Output } from "./options/output.js";
import { tell } from "./terminal/tell.js";
import { DEFAULT_COLUMNS } from "./terminal/text.js";
import { verdictTable } from "./terminal/verdict-table.js";

const GROUP_SIZE = 200;

interface Tally {
  valid: number;
  notValid: number;
  /** Those of them that a wider tolerance would pass, and the widest that they need. */
  nearlyValid: number;
  tolerance: number;
}

/** The verdicts that were reached before a failure are given too. */
async function* inGroups(verdicts: AsyncIterable<Verdict>, tally: Tally): AsyncGenerator<Verdict[], void> {
  const group: Verdict[] = [];
  try {
    for await (const verdict of verdicts) {
      tally[verdict.valid ? "valid" : "notValid"]++;
      if (verdict.passingTolerance) tally.nearlyValid++;
      tally.tolerance = Math.max(tally.tolerance, verdict.passingTolerance ?? 0);
      if (group.push(verdict) === GROUP_SIZE) yield group.splice(0);
    }
  } finally {
    if (group.length > 0) yield group;
  }
}

/** The first group decides which varied fields are columns. */
async function write(groups: AsyncGenerator<Verdict[], void>, output: Output): Promise<void> {
  const first = (await groups.next()).value ?? [];
  const varied = Object.keys(first.find((verdict) => verdict.varied)?.varied ?? {});
  async function* rendered<Piece>(render: (group: Verdict[]) => Piece): AsyncIterable<Piece> {
    if (first.length > 0) yield render(first);
    for await (const group of groups) yield render(group);
  }
  const { format, columns } = output;
  if (format === "table") return output.writeAll(rendered(verdictTable(varied, columns || DEFAULT_COLUMNS)));
  if (format === "jsonl") {
    return output.writeAll(rendered((group) => group.map((verdict) => `${JSON.stringify(verdict)}\n`).join("")));
  }
  const fields = verdictFields(varied);
  const rows = rendered((group) => group.map((verdict) => valuesOf(fields, verdict)));
  return output.writeTable(fields, rows, format);
}

/** Sets the exit status by what it printed. */
export async function printVerdicts(verdicts: AsyncIterable<Verdict>, output: Output): Promise<void> {
  const tally: Tally = { valid: 0, notValid: 0, nearlyValid: 0, tolerance: 0 };
  await write(inGroups(verdicts, tally), output);
  const { valid, notValid, nearlyValid, tolerance } = tally;
  if (notValid > 0) process.exitCode = 1;
  if (notValid > 0 || process.stderr.isTTY) tell(`${valid} valid, ${notValid} not valid`);
  if (nearlyValid === 0) return;
  const share = nearlyValid === notValid ? "all" : `${nearlyValid} more`;
  tell(`If the figures were rounded: ${share} would pass with --tolerance ${tolerance.toExponential()}`);
}
