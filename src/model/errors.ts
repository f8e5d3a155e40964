/** Every failure of a whole operation, mapped once to its exit and HTTP status. One instance's failure is a result. */
const FAILURES = {
  usage: { exitStatus: 2, httpStatus: 400 },
  unreadable_input: { exitStatus: 2, httpStatus: 400 },
  unwritable_output: { exitStatus: 2, httpStatus: 500 },
  too_large: { exitStatus: 2, httpStatus: 413 },
  unknown_batch: { exitStatus: 2, httpStatus: 404 },
  batch_conflict: { exitStatus: 2, httpStatus: 409 },
  batch_cancelled: { exitStatus: 1, httpStatus: 409 },
  client_closed: { exitStatus: 2, httpStatus: 503 },
  unsupported_format: { exitStatus: 3, httpStatus: 409 },
  redis_unreachable: { exitStatus: 3, httpStatus: 503 },
  redis_auth: { exitStatus: 3, httpStatus: 503 },
  redis_unsafe: { exitStatus: 3, httpStatus: 503 },
  redis_unwritable: { exitStatus: 3, httpStatus: 503 },
  redis_refused: { exitStatus: 3, httpStatus: 503 },
  redis_full: { exitStatus: 3, httpStatus: 429 },
  location_not_allowed: { exitStatus: 2, httpStatus: 403 },
  webhook_not_allowed: { exitStatus: 2, httpStatus: 403 },
  input_changed: { exitStatus: 2, httpStatus: 409 },
  storage_unreachable: { exitStatus: 3, httpStatus: 503 },
  storage_full: { exitStatus: 3, httpStatus: 503 },
  storage_refused: { exitStatus: 3, httpStatus: 503 },
} as const;

export type ErrorCode = keyof typeof FAILURES;

export class SlackqError extends Error {
  override readonly name = "SlackqError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function exitStatusOf(error: SlackqError): number {
  return FAILURES[error.code].exitStatus;
}

export function httpStatusOf(error: SlackqError): number {
  return FAILURES[error.code].httpStatus;
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SlackqError {
  return error instanceof SlackqError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
