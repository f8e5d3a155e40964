// What other services' documents say that they do, and Ceph cannot show. Each test starts an imitation on loopback.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { wholeParts } from "../support/destination.js";
import { slackq, useFile, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { failure, MB, noise, textOf, useStorage, written } from "./storage-cases.js";

interface Request {
  method: string;
  bucket: string;
  key: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: Buffer;
}
type Answer = [status: number, body?: string | Buffer, headers?: Record<string, string | number>];

const tag = (name: string, ...content: unknown[]) => `<${name}>${content.join("")}</${name}>`;
const result = (...content: string[]): Answer => [200, tag("Result", ...content)];
const error = (status: number, code: string, message = ""): Answer => [
  status,
  tag("Error", tag("Code", code), tag("Message", message)),
];
const hasMd5 = ({ headers, body }: Request) =>
  headers["content-md5"] === createHash("md5").update(body).digest("base64");

/** A plain S3, but for the requests that `quirk` answers. All buckets have the same keys. */
async function useImitation(quirk: (request: Request) => Answer | false | undefined) {
  const objects = new Map<string, Buffer>();
  const uploads = new Map<string, { key: string; parts: Buffer[] }>();
  const requests: Request[] = [];

  function plainly({ method, key, query, body }: Request): Answer {
    const [prefix, id] = [query.get("prefix") ?? "", query.get("uploadId")];
    if (method === "GET" && query.has("uploads")) {
      const found = [...uploads].filter(([, upload]) => upload.key.startsWith(prefix));
      return result(...found.map(([each, upload]) => tag("Upload", tag("Key", upload.key), tag("UploadId", each))));
    }
    if (query.has("uploads")) {
      uploads.set(String(requests.length), { key, parts: [] });
      return result(tag("UploadId", requests.length));
    }
    if (id !== null) {
      const upload = uploads.get(id);
      if (!upload) return error(404, "NoSuchUpload");
      if (method === "PUT") upload.parts.push(body);
      else uploads.delete(id);
      if (method === "POST") objects.set(key, Buffer.concat(upload.parts));
      return result();
    }
    if (query.has("versions")) return error(501, "NotImplemented");
    if (query.has("list-type")) {
      const found = [...objects].filter(([name]) => name.startsWith(prefix));
      return result(...found.map(([name, { length }]) => tag("Contents", tag("Key", name), tag("Size", length))));
    }
    if (query.has("delete")) for (const [, name] of String(body).matchAll(/<Key>(.*?)</g)) objects.delete(name);
    else if (method === "DELETE") objects.delete(key);
    else if (method === "PUT") objects.set(key, body);
    else return objects.has(key) ? [200, objects.get(key)] : error(404, "NoSuchKey");
    return result();
  }

  async function answer(incoming: IncomingMessage, response: ServerResponse) {
    const { pathname, searchParams: query } = new URL(incoming.url!, "http://127.0.0.1");
    // At a numeric address, the SDK puts two slashes after a directory bucket's name.
    const [, bucket, ...names] = decodeURIComponent(pathname).split(/\/+/);
    const { method = "", headers } = incoming;
    const request = { method, bucket, key: names.join("/"), query, headers, body: await buffer(incoming) };
    requests.push(request);
    const [status, body = "", more] = quirk(request) || plainly(request);
    response.writeHead(status, { etag: '"1"', "content-length": Buffer.byteLength(body), ...more }).end(body);
  }
  const server = createServer((...call) => void answer(...call)).listen(0, "127.0.0.1");
  await once(server, "listening");

  // The user's own AWS settings are shut out, so that only this server can be reached.
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) vi.stubEnv(name, undefined);
  const variables = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "dummy",
    AWS_SECRET_ACCESS_KEY: "dummy",
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
    AWS_EC2_METADATA_DISABLED: "true",
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
  return { objects, requests, unfinished: () => [...uploads.values()].map(({ key }) => key) };
}

/** Writes, replaces, discards and removes in every way that a batch does. */
async function expectToServe(root: string, { objects, unfinished }: Awaited<ReturnType<typeof useImitation>>) {
  const storage = useStorage(root);
  const stage = (key: string) => written(storage.stage(`${root}/${key}`), key);
  await written(storage.create(`${root}/batch/small`), "x");
  await written(storage.create(`${root}/batch/large`), noise(9 * MB));
  const [neighbour, late] = [await stage("out/part-10"), await stage("out/part-1")];
  const published = [await stage("out/part-1"), late, neighbour].map((staged) => storage.publish(staged));
  expect(await Promise.all(published)).toEqual([true, false, true]);
  for (const key of ["out/part-2", "out/theirs", "oux/part-2", "batch/half"]) await stage(key);
  await storage.discardStaged(`${root}/out`);
  await storage.removeFolder(`${root}/batch`);
  expect([...objects.keys()].sort()).toEqual(["out/part-1", "out/part-10"]);
  expect(unfinished()).toEqual(["out/theirs", "oux/part-2"]);
}

test("Object Lock gets a checksum with each upload", async () => {
  const s3 = await useImitation(
    (request) => request.method === "PUT" && !hasMd5(request) && error(400, "InvalidRequest"),
  );
  await expectToServe("s3://locked", s3);
});

test("MinIO gets MD5 with a delete, and lists uploads only by their whole key or all at once", async () => {
  const s3 = await useImitation((request) => {
    const prefix = request.query.get("prefix");
    if (request.query.has("delete") && !hasMd5(request)) return error(400, "MissingContentMD5");
    return request.query.has("uploads") && !!prefix?.endsWith("/") && result();
  });
  await expectToServe("s3://minio", s3);
  expect(s3.requests.filter(({ method, query }) => method === "DELETE" && !query.has("uploadId"))).toEqual([]);
});

test.for([
  ["old versions", (query: URLSearchParams) => query.has("versions")],
  ["all uploads", (query: URLSearchParams) => query.has("uploads") && !query.has("prefix")],
] as const)("a listing of %s that times out fails the removal, and is not taken for a refusal", async ([, isSlow]) => {
  await useImitation(({ query }) => isSlow(query) && error(400, "RequestTimeout"));
  await expect(useStorage("s3://bucket").removeFolder("s3://bucket/batch")).rejects.toMatchObject(
    failure("storage_unreachable", "RequestTimeout"),
  );
});

test("a directory bucket gets no MD5, and only prefixes that end in a slash", async () => {
  const session = ["AccessKeyId", "SecretAccessKey", "SessionToken"].map((name) => tag(name, "dummy"));
  const s3 = await useImitation(({ query, headers }) => {
    if (query.has("session")) return result(tag("Credentials", ...session, tag("Expiration", "2999-01-01T00:00:00Z")));
    if (headers["content-md5"]) return error(501, "NotImplemented");
    return /[^/]$/.test(query.get("prefix") ?? "") && error(400, "InvalidRequest");
  });
  await expectToServe("s3://fast--use1-az4--x-s3", s3);
});

test.for([301, 400])(
  "a bucket in another region answers %d once, and a bucket here is still asked here",
  async (status) => {
    const regionOf = ({ bucket }: Request) => (bucket === "far" ? "eu-west-1" : "us-east-1");
    const isAstray = (request: Request) => !request.headers.authorization!.includes(`/${regionOf(request)}/`);
    const s3 = await useImitation(
      (request) => isAstray(request) && [status, "", { "x-amz-bucket-region": regionOf(request) }],
    );
    const storage = useStorage("s3://far", { allowLocation: ["s3://near"] });
    for (const bucket of ["far", "near", "far"]) {
      await storage.publish(await written(storage.stage(`s3://${bucket}/part-0`), bucket));
      expect(await textOf(storage, `s3://${bucket}/part-0`)).toBe(bucket);
    }
    expect(s3.requests.filter(isAstray).map(({ method }) => method)).toEqual(["GET"]);
  },
);

test.for([
  ["InvalidObjectState", 403, "The operation is not valid for the object's storage class", "Glacier", "Restore it"],
  [
    "AccessDenied",
    403,
    "User: arn:hunter2 is not authorized to perform: kms:Decrypt",
    "KMS key",
    "kms:GenerateDataKey",
  ],
  ["KMS.DisabledException", 400, "arn:hunter2 is disabled", "KMS.DisabledException", "is enabled"],
] as const)("%s is explained with its own remedy", async ([code, status, message, ...words]) => {
  const s3 = await useImitation(({ key }) => key === "in" && error(status, code, message));
  s3.objects.set("in", Buffer.from("x"));
  const refusal = await textOf(useStorage("s3://bucket"), "s3://bucket/in").catch((thrown) => thrown);
  expect(refusal).toMatchObject(failure("storage_refused", ...words));
  expect(refusal.message).not.toMatch(/hunter2|to list, read/);
});

test("a bucket that charges its requesters serves a whole batch with --requester-pays, which its refusal names", async () => {
  const s3 = await useImitation(
    ({ headers }) => headers["x-amz-request-payer"] !== "requester" && error(403, "AccessDenied"),
  );
  const [redis, batch] = [await useRedis(), instances(3, 3)];
  const env = { SLACKQ_STORAGE: "s3://paid", REDIS_URL: redis.url };
  const submit = ["submit", useFile(batch), "--id", "b", "--to", "s3://paid/out", "--wait"];
  expect(await slackq(submit, "", env)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("--requester-pays"),
  });
  await useWorker(redis, ["--requester-pays"], env);
  expect(await slackq([...submit, "--requester-pays"], "", env)).toMatchObject({ status: 0, stderr: "" });
  const out = [...s3.objects].flatMap(([key, bytes]) =>
    key.startsWith("out/") ? [[key.slice(4), bytes] as const] : [],
  );
  expect(String(wholeParts(new Map(out.sort(([one], [other]) => (one < other ? -1 : 1)))).joined())).toBe(
    jsonLines(solved(batch)),
  );
});
