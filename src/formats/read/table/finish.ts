import type { AgentName } from "../../../model/choices.js";
import type { Entry } from "../../../model/entry.js";
import { MAX_INSTANCE_BYTES } from "../../../model/limits.js";
import type { ResultError } from "../../../model/result.js";
import { AGENT_NAMES, AGENT_SCALARS, INSTANCE_SCALARS, quoted, type Rule } from "../../../model/fields.js";
import { entryAt, tooLarge } from "../json/collector.js";
import { type Draft, type DraftAgent, type DraftJob, type Scalars, TableFault } from "./draft.js";
import type { Notation, Reading } from "./notation.js";

/** Turns the rows of an instance into JSON text, once they and the evidence on numbers are all in. */
export class Finisher {
  private readonly draft: Draft;
  private readonly notation: Notation;
  /** A value that was never filled in. The text is written all the same, as `--vary` may supply it. */
  private readonly gaps: ResultError[] = [];

  constructor(draft: Draft, notation: Notation) {
    this.draft = draft;
    this.notation = notation;
  }

  /** It pauses after each row of a matrix, so that the caller can let other work run. */
  *toEntry(file: string | undefined): Generator<void, Entry> {
    const { draft } = this;
    const identity = [
      ...(draft.id === undefined ? [] : [`"id":${JSON.stringify(draft.id)}`]),
      ...(draft.scalars.get("meta")?.slice(0, 1) ?? []).map(({ value }) => `"meta":${metaAsJson(String(value))}`),
    ];
    const refuse = (error: ResultError): Entry => ({
      ...entryAt(Buffer.from(`{${identity.join()}}`), file, draft.firstRow),
      error,
    });
    if (draft.error) return refuse(draft.error);
    try {
      this.single(draft.scalars, "meta", "meta", true);
      const scalars = this.scalarsAsJson(draft.scalars, INSTANCE_SCALARS, "", draft.firstRow);
      const parts: Buffer[] = [Buffer.from(`{${[...identity, ...scalars, '"agents":{'].join()}`)];
      for (const name of AGENT_NAMES) yield* this.writeAgent(name, parts);
      if (parts.reduce((sum, part) => sum + part.length, 0) > MAX_INSTANCE_BYTES) {
        return refuse(tooLarge(MAX_INSTANCE_BYTES));
      }
      const entry = entryAt(Buffer.concat(parts), file, draft.firstRow);
      return this.gaps.length > 0 ? { ...entry, error: this.gaps[0] } : entry;
    } catch (error) {
      if (error instanceof TableFault) return refuse(error.detail);
      throw error;
    }
  }

  private fault(row: number, field: string, cause: string, path: string): TableFault {
    return new TableFault(this.draft.header, row, this.draft.header.columns.get(field), cause, { path });
  }

  private settle(reading: Reading, row: number, field: string, path: string): number {
    const value = this.notation.settle(reading);
    if (value === undefined) throw this.fault(row, field, this.notation.explainDoubt(String(reading)), path);
    return value;
  }

  private single(scalars: Scalars, field: string, path: string, isText: boolean): Reading | undefined {
    const filled = scalars.get(field) ?? [];
    const values = filled.map(({ value, row }) => (isText ? value : this.settle(value, row, field, path)));
    const other = values.findIndex((value) => value !== values[0]);
    if (other < 0) return values[0];
    const [first, second] = [values[0], values[other]].map((value) => (isText ? quoted(String(value)) : value));
    const owner = path === field ? "An instance" : "An agent";
    const cause = `${field} is ${second} here but ${first} in row ${filled[0].row}. ${owner} has only one`;
    throw this.fault(filled[other].row, field, cause, path);
  }

  private scalarsAsJson(scalars: Scalars, rules: ReadonlyMap<string, Rule>, prefix: string, row: number): string[] {
    const members: string[] = [];
    for (const [field, rule] of rules) {
      const value = this.single(scalars, field, prefix + field, rule.words !== undefined);
      if (value !== undefined) members.push(`"${field}":${rule.isFlag ? value : JSON.stringify(value)}`);
      else if (!rule.optional) {
        const cause = this.draft.header.columns.has(field)
          ? `${field} is empty in every row of this ${prefix === "" ? "instance" : "agent"}. Fill it in once`
          : `the table has no column "${field}"`;
        this.gaps.push(this.fault(row, field, cause, prefix + field).detail);
      }
    }
    return members;
  }

  private *writeAgent(name: AgentName, parts: Buffer[]): Generator<void> {
    const path = `agents.${name}`;
    const agent = this.draft.agents[name];
    if (!agent?.jobs.length) {
      throw this.fault(this.draft.firstRow, "agent", `this instance has no job for agent ${name}`, path);
    }
    const { jobs } = agent;
    const members = this.scalarsAsJson(agent.scalars, AGENT_SCALARS, `${path}.`, jobs[0].row);
    members.push(...this.namesAsJson(agent, path), ...this.factorsAsJson(jobs, path));
    let text = `"${name}":{${[...members, '"workload":['].join()}`;
    for (const [job, { row, workload }] of jobs.entries()) {
      const place = `${path}.workload[${job}]`;
      if (job > 0) text += ",";
      if (!Array.isArray(workload)) text += this.settle(workload, row, "workload", place);
      else if (workload.length === jobs.length) {
        const settle = (cell: Reading, i: number): number =>
          typeof cell === "number" ? cell : this.settle(cell, row, `w${i + 1}`, `${place}[${i}]`);
        text += JSON.stringify(workload.map(settle));
      } else {
        const cause = `agent ${name} has ${jobs.length} jobs, so each needs w1 to w${jobs.length}, but this row fills ${workload.length}`;
        throw this.fault(row, `w${Math.min(workload.length, jobs.length) + 1}`, cause, place);
      }
      if (text.length < 64 * 1024) continue;
      parts.push(Buffer.from(text));
      text = "";
      yield;
    }
    parts.push(Buffer.from(`${text}]}${name === "A" ? "," : "}}"}`));
  }

  private namesAsJson({ jobs, bareRow }: DraftAgent, path: string): string[] {
    if (bareRow !== undefined && jobs.some(({ name }) => name === "")) {
      const field = Array.isArray(jobs[0].workload) ? "w1" : "workload";
      throw this.fault(bareRow, field, "workload must be a number above 0, but is empty", `${path}.workload`);
    }
    const rows = new Map<string, number>();
    for (const { name, row } of this.draft.scattered ? jobs : []) {
      if (name !== "" && rows.has(name)) {
        const cause = `the job ${quoted(name)} is also in row ${rows.get(name)}. Do two instances have the same name?`;
        throw this.fault(row, "job", cause, `${path}.jobNames`);
      }
      rows.set(name, row);
    }
    return jobs.some(({ name }) => name !== "") ? [`"jobNames":${JSON.stringify(jobs.map(({ name }) => name))}`] : [];
  }

  private factorsAsJson(jobs: DraftJob[], agentPath: string): string[] {
    const path = `${agentPath}.positionFactors`;
    const first = jobs.find((job) => job.positionFactor !== undefined);
    if (!first) return [];
    if (Array.isArray(first.workload)) {
      throw this.fault(first.row, "positionFactor", "position factors go with workload, not with w1, w2, …", path);
    }
    const factors = jobs.map(({ row, positionFactor }, i) => {
      if (positionFactor !== undefined) return this.settle(positionFactor, row, "positionFactor", `${path}[${i}]`);
      throw this.fault(row, "positionFactor", "fill it in every row of an agent, or in none", `${path}[${i}]`);
    });
    return [`"positionFactors":${JSON.stringify(factors)}`];
  }
}

/** A cell that holds a JSON object or array is that value. Any other is text. */
function metaAsJson(text: string): string {
  try {
    if (/^[[{]/.test(text) && JSON.parse(text)) return text.replace(/[\r\n]/g, " ");
  } catch {
    // It only begins like JSON.
  }
  return JSON.stringify(text);
}
