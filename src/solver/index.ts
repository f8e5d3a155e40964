// The package's "slackq/solver". Nothing that it reaches may use Node's modules or globals, so that it runs in a browser.
export { SlackqError } from "../model/errors.js";
export { frontier } from "./frontier.js";
export { solve } from "./solve.js";
export { verify } from "./verify/verify.js";

export type { Agent, Instance } from "../model/instance.js";
export type { AgentSchedule, InfeasibleResult, Result, ScheduledJob, SolvedResult } from "../model/result.js";
export type { Frontier, FrontierOptions, FrontierPoint } from "./frontier.js";
export type { Verification, Violation } from "./verify/verify.js";
