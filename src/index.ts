export { connect } from "./producer/client.js";
export { SlackqError } from "./shared/errors.js";
export { frontier } from "./solver/frontier.js";
export { solve } from "./solver/solve.js";
export { verify } from "./solver/verify.js";

export type { Client, ConnectOptions, ResultsOptions, SubmitOptions, WaitOptions } from "./producer/client.js";
export type { BatchStatus } from "./shared/batch.js";
export type { ErrorCode } from "./shared/errors.js";
export type { Agent, Instance } from "./shared/instance.js";
export type { AgentSchedule, InfeasibleResult, Result, ScheduledJob, SolvedResult } from "./shared/result.js";
export type { Frontier, FrontierOptions, FrontierPoint } from "./solver/frontier.js";
export type { Verification, Violation } from "./solver/verify.js";
