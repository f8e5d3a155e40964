// Turns the errors of a file system and of S3 into a few of ours, each with its cause and its remedy.
import { constants } from "node:os";
import { messageOf, SlackqError } from "../../model/errors.js";

const CHANGED_REMEDY = "A batch's files must stay as they are until it ends: submit the input again as a new batch";

export const vanished = (location: string): SlackqError =>
  new SlackqError("input_changed", `${location} no longer exists. ${CHANGED_REMEDY}`);

export const changed = (location: string): SlackqError =>
  new SlackqError("input_changed", `${location} has changed since it was listed. ${CHANGED_REMEDY}`);

export const unreachable = (location: string, cause: string, remedy: string): SlackqError =>
  new SlackqError("storage_unreachable", `Cannot reach ${location}: ${cause}. ${remedy}`);

export const full = (location: string, cause: string): SlackqError =>
  new SlackqError("storage_full", `No room to write ${location}: ${cause}. Free some space there, or raise the quota`);

export const refused = (location: string, cause: string, remedy: string): SlackqError =>
  new SlackqError("storage_refused", `Cannot use ${location}: ${cause}. ${remedy}`);

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? "";

/** For `catch`. ESTALE is how NFS reports a file that another machine removed. */
export function ifMissing(error: unknown): undefined {
  if (["ENOENT", "ENOTDIR", "ESTALE"].includes(codeOf(error))) return undefined;
  throw error;
}

const PERMIT = "Give the user that runs slackq access to it";
const RENAME = "Choose another location";

const REFUSALS: Record<string, [cause: string, remedy: string]> = {
  EACCES: ["permission is denied", PERMIT],
  EPERM: ["permission is denied", PERMIT],
  EROFS: ["the file system is read-only", "Mount it for writing"],
  ENOTDIR: ["a file stands where a folder is needed", RENAME],
  EEXIST: ["a file stands where a folder is needed", RENAME],
  EISDIR: ["a folder stands where a file is needed", RENAME],
  ENAMETOOLONG: ["the name is too long", RENAME],
  ELOOP: ["its symbolic links form a loop", RENAME],
};

export function explainFolderError(error: unknown, location: string): SlackqError {
  const code = codeOf(error);
  if (code === "ENOSPC") return full(location, "the disk is full");
  // Node 20 has no name for EDQUOT.
  if ((error as NodeJS.ErrnoException).errno === -constants.errno.EDQUOT) return full(location, "the quota is used up");
  if (code === "EFBIG") return full(location, "the file is larger than the system allows");
  const refusal = REFUSALS[code];
  if (refusal) return refused(location, ...refusal);
  const cause = code === "ENOENT" ? "its folder has gone" : messageOf(error);
  return unreachable(location, cause, "Check that the folder is there and its file system is mounted");
}

interface S3Error {
  name?: string;
  code?: string;
  message?: string;
  $metadata?: { httpStatusCode?: number };
}

export const statusOf = (error: unknown): number | undefined => (error as S3Error).$metadata?.httpStatusCode;
export const isNamed = (error: unknown, ...names: string[]): boolean => names.includes((error as S3Error).name ?? "");

const FULL = /Quota|InsufficientCapacity|StorageFull|EntityTooLarge/;
const BAD_CREDENTIALS = /InvalidAccessKeyId|SignatureDoesNotMatch|Token/;
const PASSING =
  /RequestTimeout|IncompleteBody|OperationAborted|ConditionalRequestConflict|SlowDown|Throttling|InvalidPart$/;

/** For `catch`, after a request that slackq can do without: these credentials may not make it, or the server cannot. */
export function ifNotOffered(error: unknown): undefined {
  const isPassing = PASSING.test((error as S3Error).name ?? "");
  if ([400, 403, 405, 501].includes(statusOf(error) ?? 0) && !isPassing) return undefined;
  throw error;
}

const CHECK_KEYS = "Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the profile or role that gives them";
const CHECK_SERVER = "Check that the server is up, and that AWS_ENDPOINT_URL and AWS_REGION are right";

/** Only an error's name is quoted. Its message may hold a key's id, or the output of a credential helper. */
export function explainS3Error(error: unknown, location: string, timeoutSeconds: number): SlackqError {
  const { name = "Error", code, message = "" } = error as S3Error;
  const status = statusOf(error);
  if (name === "AbortError") return new SlackqError("client_closed", `The connection to ${location} was closed`);
  if (name.endsWith("ProviderError")) return refused(location, "no credentials for S3 were found", CHECK_KEYS);
  if (code === "ERR_INVALID_CHAR")
    return refused(location, "the credentials hold a line break or the like", CHECK_KEYS);
  if (code === "ERR_INVALID_URL" || name === "EndpointError") {
    return refused(
      location,
      "S3's address is not valid",
      "Check AWS_ENDPOINT_URL, which starts with http:// or https://",
    );
  }
  if (name === "TimeoutError" && code === undefined) {
    return unreachable(location, `S3 was silent for ${timeoutSeconds} s`, CHECK_SERVER);
  }
  if (code !== undefined && /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code)) {
    return refused(location, `S3's certificate is not trusted (${code})`, "Name its authority in NODE_EXTRA_CA_CERTS");
  }
  if (status === undefined || status < 300) {
    const cut = message === "aborted" || status !== undefined;
    const cause = cut ? "S3's answer was cut short or garbled" : "the connection to S3 failed";
    return unreachable(location, `${cause} (${code ?? name})`, CHECK_SERVER);
  }

  const answer = /^(?!Unknown|Error$)[\w.]{1,64}$/.test(name) ? `${status} ${name}` : `${status}`;
  if (status === 507 || FULL.test(name)) return full(location, `S3 answered ${answer}`);
  if (status >= 500 || status === 408 || status === 429 || PASSING.test(name)) {
    return unreachable(location, `S3 answered ${answer}`, CHECK_SERVER);
  }
  if (name === "NoSuchBucket") {
    const cause = `the bucket ${location.split("/")[2]} does not exist`;
    return refused(location, cause, "Create it, or check its name and AWS_ENDPOINT_URL");
  }
  if (BAD_CREDENTIALS.test(name)) return refused(location, `S3 rejects the credentials (${answer})`, CHECK_KEYS);
  if (name === "RequestTimeTooSkewed") return refused(location, `S3 answered ${answer}`, "Set this machine's clock");
  if (name === "InvalidObjectState") {
    return refused(
      location,
      `it is archived, as in Glacier (${answer})`,
      "Restore it, and try again once that is done",
    );
  }
  if (name.startsWith("KMS.") || /\bkms:/.test(message)) {
    const remedy = "Check that the key is enabled, and allow these credentials kms:GenerateDataKey and kms:Decrypt";
    return refused(location, `S3 may not use its KMS key (${answer})`, remedy);
  }
  if (status === 401 || status === 403) {
    const remedy =
      "Allow these credentials to list, read, write and delete there, multipart uploads included. " +
      "If the bucket charges its requesters, add --requester-pays";
    return refused(location, `S3 denies access (${answer})`, remedy);
  }
  return refused(location, `S3 answered ${answer}`, "Check the location, AWS_ENDPOINT_URL and AWS_REGION");
}
