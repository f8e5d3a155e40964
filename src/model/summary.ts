import type { AgentName } from "./choices.js";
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
