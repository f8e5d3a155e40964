import type { AgentName } from "../../../../model/choices.js";
import { quoted } from "../../../../model/rules.js";
import type { ResultError } from "../../../../model/result.js";
import { NO_BOUND } from "../../spellings.js";
import { describeCell } from "../cell.js";
import type { Draft } from "./draft.js";
import { META, rowOf, type Setting } from "../header.js";
import type { Reading } from "../notation.js";
import { isBad, type Row, type Value } from "../row.js";

/** Gives a value's number, or reports why it has none and gives NaN. */
export type Settle = (value: Value, row: Row, column: number, path: string) => number;

/** The values that an instance, or one of its agents, has once, gathered from all of its rows. */
export class Settings {
  private readonly draft: Draft;
  private readonly agent: AgentName | undefined;
  /** For each of the header's settings, the different values that were filled in, and the first row of each. */
  private readonly filled: ({ value: Value; row: Row }[] | undefined)[] = [];
  private last: Row["settings"];

  constructor(draft: Draft, agent?: AgentName) {
    this.draft = draft;
    this.agent = agent;
  }

  private owns({ ofAgent }: Setting): boolean {
    return ofAgent === (this.agent !== undefined);
  }

  private pathOf({ field }: Setting): string {
    return this.agent ? `agents.${this.agent}.${field}` : field;
  }

  add(row: Row): void {
    const values = row.settings;
    if (values === undefined || values === this.last) return;
    this.last = values;
    const { settings } = this.draft.header;
    for (let i = 0; i < settings.length; i++) {
      const value = values[i];
      if (value === undefined || !this.owns(settings[i])) continue;
      const seen = this.filled[i];
      if (seen?.some((other) => isSame(other.value, value))) continue;
      if (isBad(value)) {
        const { field, rule, column } = settings[i];
        const cause = `${field} must be ${rule.expected}, but is ${describeCell(value.cell)}`;
        this.draft.fault(row, column, cause, { path: this.pathOf(settings[i]) });
      }
      if (!seen) this.filled[i] = [{ value, row }];
      // One number has at most three readings (1234, "1.234" and "1,234"), so four are sure to hold a conflict.
      else if (seen.length < 4) seen.push({ value, row });
    }
  }

  /** JSON members, each followed by a comma. A value that was never filled in goes to `gaps`, with the place of `row`. */
  asJson(row: Row, settle: Settle, gaps: ResultError[]): string {
    let json = "";
    const { settings } = this.draft.header;
    for (let i = 0; i < settings.length; i++) {
      const setting = settings[i];
      if (!this.owns(setting)) continue;
      const { field, rule, column } = setting;
      const filled = this.filled[i];
      if (filled) {
        const first = filled[0].value;
        const value = filled.length === 1 && typeof first === "number" ? first : this.single(setting, filled, settle);
        if (rule !== META) json += `"${field}":${rule.words && !rule.isFlag ? JSON.stringify(value) : value},`;
      } else if (!rule.optional) {
        const cause =
          column >= 0
            ? `${field} is empty in every row of this ${this.agent ? "agent" : "instance"}. Fill it in once`
            : `the table has no column "${field}"`;
        gaps.push(this.draft.errorAt(row, column, cause, { path: this.pathOf(setting) }));
      }
    }
    return json;
  }

  private single(setting: Setting, filled: { value: Value; row: Row }[], settle: Settle): Reading | undefined {
    const { field, rule, column } = setting;
    const path = this.pathOf(setting);
    const [first, ...others] = filled
      .filter(({ value }) => !isBad(value))
      .map(({ value, row }) => ({ row, value: rule.words ? (value as string) : settle(value, row, column, path) }))
      .filter(({ value }) => !Number.isNaN(value));
    const other = others.find(({ value }) => value !== first.value);
    if (other) {
      const [was, is] = [first, other].map(({ value }) =>
        typeof value === "string" ? quoted(value) : value === NO_BOUND ? Infinity : value,
      );
      const where = rowOf(this.draft.header, first.row.row);
      const cause = `${field} is ${is} here but ${was} in ${where}. An ${this.agent ? "agent" : "instance"} has only one`;
      this.draft.fault(other.row, column, cause, { path });
    }
    return first?.value;
  }
}

function isSame(one: Value, other: Value): boolean {
  return one === other || (isBad(one) && isBad(other) && one.cell === other.cell);
}

/** The JSON members for `id` and `meta`, each followed by a comma. They are given even if the instance is refused. */
export function identityAsJson({ id, header }: Draft, rows: Row[]): string {
  const hasMeta = (row: Row): boolean => typeof row.settings?.[0] === "string";
  const meta = header.settings[0].rule === META ? (rows.find(hasMeta)?.settings?.[0] as string | undefined) : undefined;
  return (
    (id === undefined ? "" : `"id":${JSON.stringify(id)},`) +
    (meta === undefined ? "" : `"meta":${asJsonOrText(meta)},`)
  );
}

/** A cell that holds a JSON object or array is that value. Any other is text. */
function asJsonOrText(text: string): string {
  try {
    if (/^[[{]/.test(text) && JSON.parse(text)) return text.replace(/[\r\n]/g, " ");
  } catch {
    // It only begins like JSON.
  }
  return JSON.stringify(text);
}
