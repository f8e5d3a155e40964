import { AGENT_NAMES, type AgentName } from "../../../../model/choices.js";
import type { Entry } from "../../../../model/entry.js";
import { withFaults } from "../../../../model/faults.js";
import { MAX_INSTANCE_BYTES } from "../../../../model/limits.js";
import type { ResultError } from "../../../../model/result.js";
import { entryAt, tooLarge } from "../../json/collector.js";
import { checkPositions, checkSettings, type OwnColumn } from "./doubts.js";
import type { Draft } from "./draft.js";
import { checkFactorOrder, checkFactors } from "./factors.js";
import { Jobs } from "./jobs.js";
import { checkLastRows } from "./last-rows.js";
import { isLong, LongTable, withoutLabelled } from "./long.js";
import { checkInstanceColumn, checkMissingName, checkNameColumn, checkRestart } from "./merged.js";
import { isBad, type Row } from "../row.js";
import { identityAsJson, Settings, type Settle } from "./settings.js";
import { type Context, withoutSummaries } from "./summaries.js";

/** Turns the rows of an instance into JSON text, once they and the evidence on numbers are all in. */
export class Finisher {
  /** Whether it has a row for each job and position. */
  isLong = false;
  private readonly draft: Draft;
  private readonly context: Context;
  private readonly settings: Settings;
  /** Values that were never filled in. The text is written all the same, as `--vary` may supply them. */
  private readonly gaps: ResultError[] = [];
  /** False once a row could not be placed. What follows from the number of jobs is then no fault of its own. */
  private isCounted = true;

  constructor(draft: Draft, context: Context) {
    this.draft = draft;
    this.context = context;
    this.settings = new Settings(draft);
  }

  /** It pauses after each 64 kB, and between the passes over many rows, so that the caller can let other work run. */
  *toEntry(ownColumns: OwnColumn[]): Generator<void, Entry> {
    const { draft } = this;
    const hasManyRows = draft.rows.length > 10_000;
    this.isLong = isLong(draft);
    if (hasManyRows) yield;
    const rows = this.isLong ? withoutLabelled(draft, this.context.skipped) : withoutSummaries(draft, this.context);
    const identity = identityAsJson(draft, rows);
    if (hasManyRows) yield;
    if (this.hasOtherReading(rows, ownColumns)) return this.refusal(identity);
    if (hasManyRows) yield;
    const [A, B] = AGENT_NAMES.map((name) => ({
      settings: new Settings(draft, name),
      jobs: new Jobs(draft, name, this.isLong ? new LongTable(draft, name, rows) : undefined),
    }));
    if (!this.sort(rows, { A, B }) || draft.cutOff) return this.refusal(identity);
    if (hasManyRows) yield;
    if (!this.isLong && this.isCounted) checkLastRows(draft, A.jobs.rows, B.jobs.rows, this.context);

    const parts: Buffer[] = [];
    let text = `{${identity}${this.settings.asJson(draft.first, this.settle, this.gaps)}"agents":{`;
    for (const name of AGENT_NAMES) {
      const { settings, jobs } = name === "A" ? A : B;
      if (jobs.rows.length === 0) {
        const cause = `this instance has no job for agent ${name}`;
        if (this.isCounted) draft.fault(draft.first, draft.header.at.agent, cause, { path: `agents.${name}` });
        continue;
      }
      text += `"${name}":{${settings.asJson(jobs.rows[0], this.settle, this.gaps)}`;
      text += `${jobs.detailsAsJson(this.settle)}"workload":[`;
      for (let job = 0; job < jobs.rows.length; job++) {
        text += (job > 0 ? "," : "") + jobs.workloadAsJson(job, this.settle, this.isCounted);
        if (text.length < 64 * 1024) continue;
        parts.push(Buffer.from(text));
        text = "";
        yield;
      }
      text += name === "A" ? "]}," : "]}}}";
    }
    parts.push(Buffer.from(text));
    if (parts.reduce((sum, part) => sum + part.length, 0) > MAX_INSTANCE_BYTES) {
      draft.faults.push(tooLarge(MAX_INSTANCE_BYTES));
    }
    if (draft.faults.length > 0) return this.refusal(identity);
    const entry = entryAt(parts.length === 1 ? parts[0] : Buffer.concat(parts), draft.header.file, draft.first.line);
    return this.gaps.length > 0 ? { ...entry, ...withFaults(this.gaps) } : entry;
  }

  /** If so, that is the one fault to report: any other may be no more than its echo. */
  private hasOtherReading(rows: Row[], ownColumns: OwnColumn[]): boolean {
    const { draft } = this;
    const jobs = rows.filter((row) => row.workload !== undefined);
    const before = draft.faults.length;
    const holds = (): boolean => draft.faults.length === before;
    checkMissingName(draft);
    if (jobs.length === 0) return !holds();
    for (const own of ownColumns) if (holds() && !this.isLong) checkPositions(draft, jobs, own);
    for (const own of ownColumns) if (holds()) checkInstanceColumn(draft, jobs, own, this.context.skipped);
    if (holds()) checkNameColumn(draft, jobs);
    if (holds()) checkRestart(draft, jobs);
    for (const own of ownColumns) {
      if (holds()) checkSettings(draft, rows, own);
      if (holds() && !this.isLong) checkFactors(draft, jobs, own);
    }
    if (holds() && !this.isLong) checkFactorOrder(draft, jobs, this.context.notation);
    return !holds();
  }

  /** Gives each row to its agent, in order. Returns false at a limit. */
  private sort(rows: Row[], agents: Record<AgentName, { settings: Settings; jobs: Jobs }>): boolean {
    const { draft } = this;
    const { at, settings } = draft.header;
    // After two rows of an agent have spelt out the agent, or the instance, an empty cell no longer means "as above".
    const [agentSpelt, instanceSpelt] = [
      { A: 0, B: 0 },
      { A: 0, B: 0 },
    ];
    for (const row of rows) {
      const { agent } = row;
      let { flaw } = row;
      const needsAgent = agent
        ? !row.namesAgent && agentSpelt[agent] > 1
        : (row.workload ?? row.positionFactor) !== undefined ||
          row.name !== "" ||
          row.settings?.some((value, i) => value !== undefined && settings[i].ofAgent);
      if (needsAgent) flaw ??= { column: at.agent, cause: "agent must be A or B, but is empty" };
      if (row.instance === "" && (instanceSpelt.A > 1 || instanceSpelt.B > 1)) {
        flaw ??= { column: at.instance, cause: "it is empty, though the rows above all name their instance" };
      }
      if (flaw) {
        draft.fault(row, flaw.column, flaw.cause, flaw.code && { code: flaw.code });
        this.isCounted = false;
        continue;
      }
      this.settings.add(row);
      if (!agent) continue;
      if (row.namesAgent) agentSpelt[agent]++;
      if (row.instance !== "") instanceSpelt[agent]++;
      agents[agent].settings.add(row);
      if (!agents[agent].jobs.add(row)) return false;
    }
    return true;
  }

  private readonly settle: Settle = (value, row, column, path) => {
    if (isBad(value)) return NaN;
    const { notation } = this.context;
    const number = notation.settle(value);
    if (number === undefined) this.draft.fault(row, column, notation.explainDoubt(String(value)), { path });
    return number ?? NaN;
  };

  private refusal(identity: string): Entry {
    const { header, first, faults, cutOff } = this.draft;
    const entry = entryAt(Buffer.from(`{${identity.slice(0, -1)}}`), header.file, first.line);
    // A row that could not be placed may hold the values that seem to be lacking.
    const all = [...faults, ...(this.isCounted ? this.gaps : [])];
    if (cutOff && all.at(-1)?.code !== "limit_exceeded") all.push(cutOff);
    return { ...entry, ...withFaults(all) };
  }
}
