import type { AgentName } from "../../../../model/choices.js";
import type { ResultError } from "../../../../model/result.js";
import { quoted } from "../../../../model/rules.js";
import { NO_BOUND } from "../../spellings.js";
import type { ParsedNumber } from "../cell.js";
import { type FieldColumn, rowOf } from "../header.js";
import { type CellValue, isBad, type Row } from "../row.js";
import { META } from "../titles.js";
import type { InstanceDraft } from "./draft.js";

interface FilledCell {
  value: CellValue;
  row: Row;
}

/** The fields that an instance, or one of its agents, has once. Any of its rows may fill them in, or all. */
export class SingleValues {
  private readonly draft: InstanceDraft;
  /** Undefined for the instance's own fields. */
  private readonly agent: AgentName | undefined;
  private readonly owner: "instance" | "agent";
  /** For each of the header's fields, the different values that were filled in, with the first row of each. */
  private readonly filled: (FilledCell[] | undefined)[] = [];
  private last: Row["values"];

  constructor(draft: InstanceDraft, agent?: AgentName) {
    this.draft = draft;
    this.agent = agent;
    this.owner = agent ? "agent" : "instance";
  }

  private pathOf({ field }: FieldColumn): string {
    return this.agent ? `agents.${this.agent}.${field.name}` : field.name;
  }

  add(row: Row): void {
    const { values } = row;
    if (values === undefined || values === this.last) return;
    this.last = values;
    const { fields } = this.draft.header;
    for (let i = 0; i < fields.length; i++) {
      const value = values[i];
      const { field, column } = fields[i];
      if (value === undefined || field.owner !== this.owner) continue;
      const seen = this.filled[i];
      if (seen?.some((other) => isSame(other.value, value))) continue;
      if (isBad(value)) this.draft.badValue(row, column, field.title, field, value.cell, this.pathOf(fields[i]));
      if (!seen) this.filled[i] = [{ value, row }];
      // One number has at most three spellings (1234, "1.234" and "1,234"), so four are sure to hold a conflict.
      else if (seen.length < 4) seen.push({ value, row });
    }
  }

  /** JSON members, each followed by a comma. A field that was never filled in goes to `missing`, as of `row`. */
  asJson(row: Row, missing: ResultError[]): string {
    let json = "";
    const { fields } = this.draft.header;
    for (let i = 0; i < fields.length; i++) {
      const { field, column } = fields[i];
      if (field.owner !== this.owner) continue;
      const filled = this.filled[i];
      if (filled) {
        const first = filled[0].value;
        const value = filled.length === 1 && typeof first === "number" ? first : this.onlyValue(fields[i], filled);
        const isString = field.type === "word" || field.type === "text";
        if (field !== META) json += `"${field.name}":${isString ? JSON.stringify(value) : value},`;
      } else if (!field.optional) {
        const cause =
          column >= 0
            ? `${field.title} is empty in every row of this ${this.owner}. Fill it in once`
            : `the table has no column "${field.title}"`;
        missing.push(this.draft.errorAt(row, column, cause, { path: this.pathOf(fields[i]) }));
      }
    }
    return json;
  }

  /** The value on which the cells agree. It is a fault if they do not. */
  private onlyValue(fieldColumn: FieldColumn, filled: FilledCell[]): ParsedNumber | undefined {
    const { draft } = this;
    const { field, column } = fieldColumn;
    const path = this.pathOf(fieldColumn);
    const [first, ...others] = filled
      .map(({ value, row }) => {
        const isWord = field.type !== "number" && typeof value === "string";
        return { row, value: isWord ? value : draft.numberOf(value, row, column, path) };
      })
      .filter(({ value }) => !Number.isNaN(value));
    const other = others.find(({ value }) => value !== first.value);
    if (other) {
      const [was, is] = [first, other].map(({ value }) =>
        typeof value === "string" ? quoted(value) : value === NO_BOUND ? Infinity : value,
      );
      const where = rowOf(draft.header, first.row.row);
      const cause = `${field.title} is ${is} here but ${was} in ${where}. An ${this.owner} has only one`;
      draft.fault(other.row, column, cause, { path });
    }
    return first?.value;
  }
}

function isSame(one: CellValue, other: CellValue): boolean {
  return one === other || (isBad(one) && isBad(other) && one.cell === other.cell);
}
