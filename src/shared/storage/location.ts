import { join, resolve, sep } from "node:path";
import { SlackqError } from "../../model/errors.js";

const S3 = "s3://";

export const isS3 = (location: string): boolean => location.startsWith(S3);

/** The text is left out, since a mistaken URL may hold a secret. */
const refusal = (fault: string): SlackqError =>
  new SlackqError("usage", `A location is a folder's path or s3://bucket/prefix, but this one ${fault}`);

/** As with the AWS command line, a key is taken as it stands: "%20" is three characters. */
function s3LocationOf(rest: string): string {
  const [bucket = "", ...names] = rest.replace(/(?<!\/)\/+$/, "").split("/");
  // A secret key may hold "/", so the "@" may come after what looks like the bucket.
  if (/^[^/]*(@|:.*@)|[?&](x-amz-|signature=|awsaccesskeyid=)/is.test(rest)) {
    throw refusal("holds credentials. Give them in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
  }
  if (!/^[a-z\d][\w.-]{1,253}[a-z\d]$/i.test(bucket)) {
    throw refusal("has no valid bucket name. A server other than Amazon's goes into AWS_ENDPOINT_URL");
  }
  if (names.some((name) => /^\.{0,2}$/.test(name))) throw refusal('has "//", "." or ".." in its key');
  return S3 + [bucket, ...names].join("/");
}

/** The one spelling of a location: an absolute path, or s3://bucket/key, with no slash at its end. */
export function locationOf(text: string): string {
  if (text === "") throw refusal("is empty");
  if (text.includes("\0")) throw refusal("holds a NUL character");
  if (/^s3:\/\//i.test(text)) return s3LocationOf(text.slice(S3.length));
  if (/^([a-z][a-z\d+.-]+:\/|s3:)/i.test(text)) throw refusal("is a URL of another kind");
  return resolve(text);
}

export function childOf(location: string, ...names: string[]): string {
  return isS3(location) ? [location, ...names].join("/") : join(location, ...names);
}

/** Whether the location is the root or lies below it, by name alone: links are not looked at. */
export function isWithin(location: string, root: string): boolean {
  const separator = isS3(root) ? "/" : sep;
  return location === root || location.startsWith(root.endsWith(separator) ? root : root + separator);
}

export function bucketAndKeyOf(location: string): { Bucket: string; Key: string } {
  const [Bucket = "", ...names] = location.slice(S3.length).split("/");
  return { Bucket, Key: names.join("/") };
}
