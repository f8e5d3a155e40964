export const METHODS = ["exact", "published"] as const;
export const CLOCKS = ["agent", "machine"] as const;
export const ORDERS = ["AB", "BA"] as const;
export const OPTIMALITIES = ["global", "blocks", "none", "bounded"] as const;
export const STATUSES = ["solved", "infeasible", "invalid", "failed", "cancelled"] as const;

export type Method = (typeof METHODS)[number];
export type Clock = (typeof CLOCKS)[number];
export type Order = (typeof ORDERS)[number];
export type Status = (typeof STATUSES)[number];
export type AgentName = "A" | "B";
