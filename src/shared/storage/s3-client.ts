// The connection to S3, and reading through it.
import type { Readable } from "node:stream";
import { GetObjectCommand, type GetObjectCommandOutput, HeadObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { changed, isNamed, refused, statusOf, vanished } from "./errors.js";
import type { FileReadOptions } from "./backend.js";
import { bucketAndKeyOf } from "./location.js";

const NO_NODE_WARNING = "AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED";

/** On Node 20 the SDK warns about its own later releases, in lines that would break a log of JSON. */
function quietly(make: () => S3Client): S3Client {
  if (process.env[NO_NODE_WARNING] !== undefined) return make();
  process.env[NO_NODE_WARNING] = "true";
  try {
    return make();
  } finally {
    delete process.env[NO_NODE_WARNING];
  }
}

/** Endpoint, region and credentials come from the SDK's usual variables and files. */
export async function openS3Client(silenceMs: number): Promise<S3Client> {
  const { config } = quietly(() => new S3Client({}));
  // Servers other than Amazon's seldom have a region, and Amazon's redirect to the right one.
  const region = await config.region().catch(() => "us-east-1");
  const endpoint = await config.serviceConfiguredEndpoint?.();
  // A request that waited for one of a limited number of sockets would time out as if the server were silent.
  const agent = { maxSockets: Infinity };
  return quietly(
    () =>
      new S3Client({
        region,
        followRegionRedirects: true,
        // A server of one's own seldom has a host name for each bucket, or knows the newer checksums.
        forcePathStyle: Boolean(endpoint),
        requestChecksumCalculation: "WHEN_REQUIRED",
        responseChecksumValidation: "WHEN_REQUIRED",
        // Limits on silence only: a transfer may take as long as it makes progress.
        requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs, httpAgent: agent, httpsAgent: agent },
      }),
  );
}

/** A client, and the options for each of its requests. */
export interface S3Link {
  client: S3Client;
  options: { abortSignal: AbortSignal };
  timeoutMs: number;
}

export const versionOf = (etag = ""): string => etag.replaceAll('"', "");

/** Gives nothing for a range that holds no byte. */
async function request(
  { client, options }: S3Link,
  location: string,
  { start = 0, end = Infinity, version }: FileReadOptions,
): Promise<GetObjectCommandOutput | undefined> {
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
    throw isNamed(error, "NoSuchKey", "NotFound") ? vanished(location) : error;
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
