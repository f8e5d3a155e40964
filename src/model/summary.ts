import type { AgentName } from "./choices.js";
import { isRecord } from "./rules.js";
import type { AgentSchedule, Result, SolvedResult } from "./result.js";

/** `sequence` holds the jobs' numbers in running order. */
export type AgentSummary = Omit<AgentSchedule, "jobs"> & { sequence: number[] };
export type SolvedSummary = Omit<SolvedResult, "agents"> & { agents: Record<AgentName, AgentSummary> };
/** A result without its jobs' details. */
export type ResultSummary = Exclude<Result, SolvedResult> | SolvedSummary;

function summarize({ jobs, ...totals }: AgentSchedule): AgentSummary {
  return { ...totals, sequence: jobs.map(({ job }) => job) };
}

export function summaryOf(result: Result): ResultSummary {
  if (result.status !== "solved") return result;
  return { ...result, agents: { A: summarize(result.agents.A), B: summarize(result.agents.B) } };
}

/** Whether the result shows its jobs, which is to say that it is solved and no summary. */
export function hasJobs(result: Result | ResultSummary): result is SolvedResult {
  return result.status === "solved" && "jobs" in result.agents.A;
}

/** Whether a value that has not been checked yet is meant as the summary of a schedule. */
export function isSummary(value: unknown): value is Record<string, unknown> {
  const agent = isRecord(value) && isRecord(value.agents) && value.agents.A;
  return isRecord(agent) && agent.jobs === undefined && agent.sequence !== undefined;
}
