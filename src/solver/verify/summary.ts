import { AGENT_NAMES } from "../../model/choices.js";
import { isRecord } from "../../model/rules.js";
import type { Result } from "../../model/result.js";
import type { Findings } from "./verification.js";

/**
 * A summary gives no resources, so it is no schedule yet. Where it runs the jobs as the solver does, it borrows the
 * solver's resources, and the replay then checks its figures. Of any other summary nothing can be said.
 */
export function withResources(own: Result, summary: Record<string, unknown>, findings: Findings): object | undefined {
  const [A, B] = AGENT_NAMES.map((name) => {
    const agent = isRecord(summary.agents) && summary.agents[name];
    if (own.status !== "solved" || !isRecord(agent)) return undefined;
    if (own.order !== summary.order || own.pattern !== (summary.pattern ?? undefined)) return undefined;
    const jobs = own.agents[name].jobs.map(({ job, resource }) => ({ job, resource }));
    return JSON.stringify(agent.sequence) === JSON.stringify(jobs.map(({ job }) => job))
      ? { ...agent, jobs }
      : undefined;
  });
  if (A && B) {
    findings.notes.push("A summary has no resources, so the solver's were replayed.");
    return { ...summary, agents: { A, B } };
  }
  const cause = own.status === "solved" ? "the solver runs the jobs in another order" : "the solver finds no schedule";
  findings.add("no_schedule", "agents", `a summary has no resources, and ${cause}. Give each job with its resource`);
  return undefined;
}
