// The connection to S3, and what each request must carry for the servers and buckets that people have.
import { createHash, getFips } from "node:crypto";
import { S3Client, type S3ServiceException } from "@aws-sdk/client-s3";
import { statusOf } from "./errors.js";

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
export async function openS3Client(silenceMs: number, bucketRegion?: string): Promise<S3Client> {
  const { config } = quietly(() => new S3Client({}));
  // Servers other than Amazon's seldom have a region, and Amazon's redirect to the right one.
  const region = bucketRegion ?? (await config.region().catch(() => "us-east-1"));
  const endpoint = await config.serviceConfiguredEndpoint?.();
  // A request that waited for one of a limited number of sockets would time out as if the server were silent.
  const agent = { maxSockets: Infinity };
  return quietly(
    () =>
      new S3Client({
        region,
        // A server of one's own seldom has a host name for each bucket, or knows the newer checksums.
        forcePathStyle: Boolean(endpoint),
        requestChecksumCalculation: "WHEN_REQUIRED",
        responseChecksumValidation: "WHEN_REQUIRED",
        // Limits on silence only: a transfer may take as long as it makes progress.
        requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs, httpAgent: agent, httpsAgent: agent },
      }),
  );
}

/** Amazon's buckets of one zone, which it tells by their names. They know no MD5, and list only whole folders. */
export const isDirectoryBucket = (bucket: string): boolean => bucket.endsWith("--x-s3");

/** Object Lock wants a checksum on each upload, and MinIO before 2025 wants MD5 on a delete. All servers know MD5. */
const NEEDS_MD5 = ["PutObjectCommand", "UploadPartCommand", "DeleteObjectsCommand"];

function addHeaders(client: S3Client, requesterPays: boolean): S3Client {
  client.middlewareStack.add(
    (next, { commandName = "" }) =>
      (call) => {
        const { headers, body = "" } = call.request as { headers: Record<string, string>; body?: string | Buffer };
        const { Bucket } = call.input as { Bucket: string };
        if (requesterPays) headers["x-amz-request-payer"] = "requester";
        if (NEEDS_MD5.includes(commandName) && !isDirectoryBucket(Bucket) && !getFips()) {
          // Some servers refuse a request with two checksums.
          for (const name of Object.keys(headers)) if (/^x-amz-(sdk-)?checksum-/.test(name)) delete headers[name];
          headers["content-md5"] = createHash("md5").update(body).digest("base64");
        }
        return next(call);
      },
    // After the SDK has added its own checksum, and before it signs.
    { step: "build", priority: "low" },
  );
  return client;
}

/** Where S3 says that the bucket is, in an answer that may be due to asking elsewhere. */
function regionNamedBy(error: unknown): string | undefined {
  if (![301, 307, 400].includes(statusOf(error) ?? 0)) return undefined;
  return (error as S3ServiceException).$response?.headers["x-amz-bucket-region"];
}

/** A client, and the options for each of its requests. */
export interface S3Link {
  client: Pick<S3Client, "send" | "destroy">;
  options: { abortSignal: AbortSignal };
  timeoutMs: number;
}

/**
 * A client that remembers the region of each bucket that is elsewhere. The SDK can follow redirects too, but forgets
 * them, and so would send every part twice.
 */
export async function openRegionalClient(silenceMs: number, requesterPays: boolean): Promise<S3Link["client"]> {
  const open = async (region?: string): Promise<S3Client> =>
    addHeaders(await openS3Client(silenceMs, region), requesterPays);
  const usual = await open();
  const byRegion = new Map<string, Promise<S3Client>>();
  const byBucket = new Map<string, S3Client>();

  async function send(command: Parameters<S3Client["send"]>[0], options: S3Link["options"]): Promise<unknown> {
    const { Bucket } = command.input as { Bucket: string };
    const client = byBucket.get(Bucket) ?? usual;
    try {
      return await client.send(command, options);
    } catch (error) {
      const region = regionNamedBy(error);
      if (region === undefined || region === (await client.config.region())) throw error;
      if (!byRegion.has(region)) byRegion.set(region, open(region));
      const regional = await byRegion.get(region)!;
      byBucket.set(Bucket, regional);
      return regional.send(command, options);
    }
  }
  return {
    send: send as S3Client["send"],
    destroy: () => [usual, ...byBucket.values()].forEach((client) => client.destroy()),
  };
}
