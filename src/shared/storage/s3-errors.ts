import { SlackqError } from "../../model/errors.js";
import { full, refused, unreachable } from "./backend.js";
import { bucketAndKeyOf } from "./location.js";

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
const PASSING = /RequestTimeout|IncompleteBody|OperationAborted|ConditionalRequestConflict|SlowDown|InvalidPart$/;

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

  const answer = /^(?!Unknown|Error$)\w{1,64}$/.test(name) ? `${status} ${name}` : `${status}`;
  if (status === 507 || FULL.test(name)) return full(location, `S3 answered ${answer}`);
  if (status >= 500 || status === 408 || status === 429 || PASSING.test(name)) {
    return unreachable(location, `S3 answered ${answer}`, CHECK_SERVER);
  }
  if (name === "NoSuchBucket") {
    const cause = `the bucket ${bucketAndKeyOf(location).Bucket} does not exist`;
    return refused(location, cause, "Create it, or check its name and AWS_ENDPOINT_URL");
  }
  if (BAD_CREDENTIALS.test(name)) return refused(location, `S3 rejects the credentials (${answer})`, CHECK_KEYS);
  if (name === "RequestTimeTooSkewed") return refused(location, `S3 answered ${answer}`, "Set this machine's clock");
  if (status === 401 || status === 403) {
    const remedy = "Allow these credentials to list, read, write and delete there, multipart uploads included";
    return refused(location, `S3 denies access (${answer})`, remedy);
  }
  return refused(location, `S3 answered ${answer}`, "Check the location, AWS_ENDPOINT_URL and AWS_REGION");
}
