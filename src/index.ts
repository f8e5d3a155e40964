export { connect } from "./producer/client.js";
export { readInstances } from "./producer/read-instances.js";
export { startWorker } from "./worker/start-worker.js";
export { SlackqError } from "./model/errors.js";
export { frontier } from "./solver/frontier.js";
export { solve } from "./solver/solve.js";
export { verify } from "./solver/verify/verify.js";

export type {
  Client,
  ConnectOptions,
  InPlaceOptions,
  ListOptions,
  ResultsOptions,
  SubmitOptions,
  WaitOptions,
} from "./producer/client.js";
export type { ReadOptions } from "./producer/read-instances.js";
export type { RunningWorker, WorkerOptions } from "./worker/start-worker.js";
export type { BatchStatus } from "./model/batch.js";
export type { Objective } from "./model/choices.js";
export type { ErrorCode } from "./model/errors.js";
export type { Agent, GeneralAgent, GeneralInstance, Instance } from "./model/instance.js";
export type {
  AgentSchedule,
  InfeasibleResult,
  Result,
  ResultSummary,
  ScheduledJob,
  SolvedResult,
} from "./model/result.js";
export type { Frontier, FrontierOptions, FrontierPoint } from "./solver/frontier.js";
export type { Verification, Violation } from "./solver/verify/verify.js";
