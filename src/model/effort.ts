// Which instances are searches, and how long those take. It stands in the model because the producer, which cuts
// batches into chunks by their work, does not load the solver.
import type { Clock } from "./choices.js";
import { MAX_INTERLEAVED_JOBS } from "./instance.js";

/** As much of an instance as its work depends on. It can be read from the instance's text, without parsing it. */
export interface InstanceOutline {
  clock?: Clock;
  interleave?: boolean;
  effort?: number;
  /** One for each agent that the instance has. */
  agents: AgentOutline[];
}

export interface AgentOutline {
  jobs: number;
  hasMatrix: boolean;
}

/** The relative gap between a schedule's cost and its lower bound within which it is called optimal. */
export const GLOBAL_GAP = 1e-6;

/**
 * The most time that a search is meant to take on one thread, given both agents' jobs. The solver turns it into a count
 * of steps, so that no result depends on a clock.
 */
export function searchLimitMs(jobs: number, effort = 1): number {
  return 45 * jobs * effort;
}

/** Even a tiny search is worth spreading: a thread's first ones run before the code is optimised. */
const LEAST_SEARCH_MS = 5;
/** A search takes about this on average, times the cube of both agents' jobs: 3 s at 100 + 100. */
const MS_PER_CUBED_JOB = 4e-4;
/** If both workloads are lists, dominance leaves little to search: this times the square is 0.3 s at 250 + 250. */
const MS_PER_SQUARED_LIST_JOB = 1.2e-3;

/** The likely time of an instance's search. 0 if it needs none, and so takes a time in proportion to its text. */
export function estimateSearchMs({ clock, interleave, effort, agents }: InstanceOutline): number {
  const isSearch = interleave && clock === "machine" && agents.length === 2;
  // An instance beyond the limit is refused at once.
  if (!isSearch || agents.some(({ jobs }) => jobs > MAX_INTERLEAVED_JOBS)) return 0;
  const jobs = agents[0].jobs + agents[1].jobs;
  const hasMatrix = agents.some((agent) => agent.hasMatrix);
  const toProve = hasMatrix ? MS_PER_CUBED_JOB * jobs ** 3 : MS_PER_SQUARED_LIST_JOB * jobs ** 2;
  return LEAST_SEARCH_MS + Math.min(toProve, searchLimitMs(jobs, effort));
}
