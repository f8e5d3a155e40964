import type { AgentName, Order } from "./choices.js";
import type { ScheduledJob, SolvedResult } from "./result.js";

export interface PlacedJob {
  agent: AgentName;
  /** Among its agent's jobs, from 0. */
  position: number;
  job: ScheduledJob;
}

export function blockPattern(order: Order, agents: Record<AgentName, { jobs: unknown[] }>): string {
  return order.replace(/./g, (agent) => agent.repeat(agents[agent as AgentName].jobs.length));
}

/** Both agents' jobs in the order in which the machine runs them. */
export function* runningOrder({ order, pattern, agents }: SolvedResult): Generator<PlacedJob, void> {
  const done = { A: 0, B: 0 };
  for (const agent of (pattern ?? blockPattern(order, agents)) as Iterable<AgentName>) {
    const position = done[agent]++;
    yield { agent, position, job: agents[agent].jobs[position] };
  }
}
