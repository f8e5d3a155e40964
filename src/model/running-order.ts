import type { AgentName } from "./choices.js";
import type { ScheduledJob, SolvedResult } from "./result.js";

export interface PlacedJob {
  agent: AgentName;
  /** Among its agent's jobs, from 0. */
  position: number;
  job: ScheduledJob;
}

/** Both agents' jobs in the order in which the machine runs them. */
export function* runningOrder({ order, pattern, agents }: SolvedResult): Generator<PlacedJob, void> {
  const done = { A: 0, B: 0 };
  const letters = pattern ?? order.replace(/./g, (agent) => agent.repeat(agents[agent as AgentName].jobs.length));
  for (const agent of letters as Iterable<AgentName>) {
    const position = done[agent]++;
    yield { agent, position, job: agents[agent].jobs[position] };
  }
}
