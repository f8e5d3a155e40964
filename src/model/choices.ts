// The library's types rest on this file, and must compile without Node's: nothing here may lead to a Buffer.
export const AGENT_NAMES = ["A", "B"] as const;
export const METHODS = ["exact", "published"] as const;
export const CLOCKS = ["agent", "machine"] as const;
export const ORDERS = ["AB", "BA"] as const;
export const OPTIMALITIES = ["global", "blocks", "none", "bounded"] as const;
export const STATUSES = ["solved", "infeasible", "invalid", "failed", "cancelled"] as const;
export const STATES = ["receiving", "queued", "running", "done", "cancelled"] as const;
export const PART_FORMATS = ["jsonl", "csv", "parquet"] as const;

export type Method = (typeof METHODS)[number];
export type Clock = (typeof CLOCKS)[number];
export type Order = (typeof ORDERS)[number];
export type Status = (typeof STATUSES)[number];
export type AgentName = (typeof AGENT_NAMES)[number];

/** Settings that replace those of every instance in a batch. */
export interface Overrides {
  method?: Method;
  clock?: Clock;
  interleave?: boolean;
  effort?: number;
}
