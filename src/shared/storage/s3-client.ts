import { S3Client } from "@aws-sdk/client-s3";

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
