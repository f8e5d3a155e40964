// Looks at an object in S3, and reads it.
import type { Readable } from "node:stream";
import {
  GetObjectCommand,
  type GetObjectCommandOutput,
  HeadObjectCommand,
  ListObjectsV2Command,
} from "@aws-sdk/client-s3";
import type { FileReadOptions } from "./backend.js";
import { changed, ifNotOffered, isNamed, refused, statusOf, vanished } from "./errors.js";
import { bucketAndKeyOf } from "./location.js";
import type { S3Link } from "./s3-client.js";

export const versionOf = (etag = ""): string => etag.replaceAll('"', "");

/**
 * To credentials that may list only some prefixes, S3 denies a missing key just as a forbidden one. A listing tells
 * them apart. Undefined if that is denied too.
 */
export async function isListed({ client, options }: S3Link, location: string): Promise<boolean | undefined> {
  const { Bucket, Key } = bucketAndKeyOf(location);
  const listing = new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 });
  const page = await client.send(listing, options).catch(ifNotOffered);
  return page && page.Contents?.[0]?.Key === Key;
}

/** Gives nothing for a range that holds no byte. */
async function request(
  link: S3Link,
  location: string,
  { start = 0, end = Infinity, version }: FileReadOptions,
): Promise<GetObjectCommandOutput | undefined> {
  const { client, options } = link;
  const object = { ...bucketAndKeyOf(location), IfMatch: version === undefined ? undefined : `"${version}"` };
  const whole = start === 0 && end === Infinity;
  const Range = whole ? undefined : `bytes=${start}-${end === Infinity ? "" : end - 1}`;
  try {
    if (start < end) {
      try {
        return await client.send(new GetObjectCommand({ ...object, Range }), options);
      } catch (error) {
        if (statusOf(error) !== 416) throw error;
      }
    }
    // The range may be empty only because the file has shrunk.
    await client.send(new HeadObjectCommand(object), options);
    return undefined;
  } catch (error) {
    if (statusOf(error) === 412) throw changed(location);
    if (isNamed(error, "NoSuchKey", "NotFound")) throw vanished(location);
    throw statusOf(error) === 403 && (await isListed(link, location)) === false ? vanished(location) : error;
  }
}

/**
 * A download that breaks off goes on where it stopped, as long as each try brings something. That is no rarity:
 * a reader that stops to solve leaves its connection idle, and either side may then close it.
 */
export async function* readObject(link: S3Link, location: string, wanted: FileReadOptions): AsyncIterable<Buffer> {
  let { start = 0, version } = wanted;
  for (;;) {
    const answer = await request(link, location, { start, end: wanted.end, version });
    if (!answer) return;
    const body = answer.Body as Readable;
    const first = start;
    const stop = start + (answer.ContentLength ?? Infinity);
    try {
      version ??= versionOf(answer.ETag);
      if (versionOf(answer.ETag) !== version) throw changed(location);
      if (start > 0 && !answer.ContentRange?.startsWith(`bytes ${start}-`)) {
        throw refused(location, "the server ignores byte ranges", "Check AWS_ENDPOINT_URL, and any proxy before it");
      }
      for await (const block of body as AsyncIterable<Buffer>) {
        start += block.length;
        yield block;
      }
      return;
    } catch (error) {
      if (start === stop && start > first) return;
      if (start === first) throw error;
    } finally {
      body.destroy();
    }
  }
}
