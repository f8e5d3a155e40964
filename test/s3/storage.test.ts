import { inspect } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import { openS3Client } from "../../src/shared/storage/s3-client.js";
import {
  bytesOf,
  digest,
  expectEveryUseToFail,
  failure,
  MB,
  namesIn,
  noise,
  storageCases,
  textOf,
  useStorage,
  written,
} from "../shared/storage-cases.js";
import { eventually, useFile } from "../support/fixtures.js";
import { objectsBelow, putObject, uploadsBelow, useBucket, useS3Proxy } from "../support/s3.js";

const remains = async (location: string) => [...(await objectsBelow(location)), ...(await uploadsBelow(location))];

storageCases({ useRoot: useBucket, remains });

afterEach(() => void vi.unstubAllEnvs());

async function throughProxy(storageTimeoutSeconds?: number) {
  const [root, proxy] = [useBucket(), await useS3Proxy()];
  vi.stubEnv("AWS_ENDPOINT_URL", proxy.env.AWS_ENDPOINT_URL);
  return { root, proxy, storage: useStorage(root, { storageTimeoutSeconds }) };
}

test("more than a page of objects and uploads is listed and removed", async () => {
  const root = useBucket();
  const storage = useStorage(root);
  const names = Array.from({ length: 1008 }, (_, index) => `part-${index}`).sort();
  for (let at = 0; at < names.length; at += 8) {
    const locations = names.slice(at, at + 8).map((name) => `${root}/many/${name}`);
    await Promise.all(locations.flatMap((location) => [putObject(location, "x"), storage.stage(location)]));
  }
  expect(await namesIn(storage, `${root}/many`)).toEqual(names);
  await storage.removeFolder(`${root}/many`);
  expect(await remains(root)).toEqual([]);
}, 300_000);

test("a folder's marker is not listed, and a key that climbs is refused", async () => {
  const root = useBucket();
  const storage = useStorage(root);
  await putObject(`${root}/in/`, "");
  expect([await storage.stat(`${root}/in`), await namesIn(storage, `${root}/in`)]).toEqual(["folder", []]);
  expect(await useStorage("s3://test").stat("s3://test")).toBe("folder");
  await expect(storage.stat(`${root}/../other`)).rejects.toMatchObject(failure("usage", '".."'));
});

test("a small object takes one request, and a staging lists only its own key", async () => {
  const { root, proxy, storage } = await throughProxy();
  await written(storage.create(`${root}/small`), "x");
  expect(proxy.requests.splice(0)).toEqual([expect.stringMatching(/^PUT /)]);
  await storage.publish(await written(storage.stage(`${root}/part-0`), "x"));
  expect(proxy.requests.map((request) => request.split(" ")[0])).toEqual(["GET", "POST", "PUT", "POST"]);
  expect(proxy.requests[0]).toMatch(/prefix=[^&]*part-0(&|$)/);
});

test("an endpoint may come from the SDK's file, with a host name and no region", async () => {
  const { root, proxy, storage } = await throughProxy();
  const endpoint = proxy.env.AWS_ENDPOINT_URL.replace("127.0.0.1", "localhost");
  vi.stubEnv("AWS_CONFIG_FILE", useFile(`[default]\nendpoint_url = ${endpoint}\n`, "config"));
  vi.stubEnv("AWS_ENDPOINT_URL", undefined);
  vi.stubEnv("AWS_REGION", undefined);
  // Asked first, so that no request could go to the default endpoint.
  const { config } = await openS3Client(1000);
  expect([await config.serviceConfiguredEndpoint!(), config.forcePathStyle]).toEqual([endpoint, true]);
  await written(storage.create(`${root}/file`), "x");
  expect(proxy.requests).toEqual([expect.stringMatching(/^PUT \/test\//)]);
});

test("a missing bucket is named", async () => {
  const storage = useStorage("s3://no-such-bucket");
  await expectEveryUseToFail(storage, "s3://no-such-bucket/in", "storage_refused", "no-such-bucket does not exist");
});

test.for([
  ["AWS_ACCESS_KEY_ID", "wrong-secret", "InvalidAccessKeyId"],
  ["AWS_SECRET_ACCESS_KEY", "wrong-secret", "SignatureDoesNotMatch"],
  ["AWS_ACCESS_KEY_ID", "wrong-secret\n", "line break"],
  ["AWS_ACCESS_KEY_ID", "", "no credentials"],
])("%s=%j is refused, and never repeated", async ([variable, value, cause]) => {
  vi.stubEnv(variable, value);
  const root = useBucket();
  const errors = await expectEveryUseToFail(useStorage(root), `${root}/in`, "storage_refused", cause);
  expect(inspect(errors, { depth: null })).not.toMatch(/wrong-secret|dummy/);
});

test("a bucket at its quota is full", async () => {
  const storage = useStorage("s3://small");
  for (const how of ["create", "stage"] as const) {
    const writing = written<unknown>(storage[how]("s3://small/out/part-0"), noise(3 * MB));
    await expect(writing).rejects.toMatchObject(failure("storage_full", "s3://small/out/part-0", "QuotaExceeded"));
  }
  expect(await remains("s3://small/out")).toEqual([]);
});

test.for([
  ["away", "connection to S3 failed"],
  ["silent", "silent for 1 s"],
  ["busy", "answered 503"],
] as const)("a server that is %s is named, and used again once it is back", async ([state, cause]) => {
  const { root, proxy, storage } = await throughProxy(1);
  const staged = await written(storage.stage(`${root}/part-0`), "kept");
  const upload = await storage.stage(`${root}/part-1`);
  proxy.set(state);
  await Promise.all([
    expectEveryUseToFail(storage, `${root}/in`, "storage_unreachable", cause),
    expect(upload.write(noise(9 * MB))).rejects.toMatchObject(failure("storage_unreachable")),
  ]);
  proxy.set("up");
  await expect(upload.finish()).rejects.toMatchObject(failure("storage_unreachable"));
  expect([await storage.publish(staged), await textOf(storage, staged.location)]).toEqual([true, "kept"]);
});

test("a slow transfer may take far longer than the time-out", async () => {
  const { root, proxy, storage } = await throughProxy(2);
  await putObject(`${root}/in`, noise(MB));
  proxy.bytesPerSecond = MB / 5;
  expect(digest(await bytesOf(storage, `${root}/in`))).toBe(digest(noise(MB)));
  // Faster, since what the system has buffered, up to a few MB, drains unseen.
  proxy.bytesPerSecond = 4 * MB;
  expect(await written(storage.create(`${root}/out`), noise(17 * MB))).toBe(17 * MB);
  expect(proxy.requests.map((request) => request.split(" ")[0]).join()).toBe("GET,POST,PUT,PUT,PUT,POST");
});

test("a download that is cut goes on where it stopped", async () => {
  const { root, proxy, storage } = await throughProxy();
  await putObject(`${root}/in`, noise(3 * MB));
  proxy.answerBytesLeft = MB;
  proxy.onSpent = () => void (proxy.answerBytesLeft = MB);
  const bytes = await bytesOf(storage, `${root}/in`, { start: 7, end: 3 * MB - 7 });
  expect(digest(bytes)).toBe(digest(noise(3 * MB).subarray(7, -7)));
  expect(proxy.requests.length).toBeGreaterThan(3);
});

test("a download that is cut never goes on in another version", async () => {
  const { root, proxy, storage } = await throughProxy();
  await putObject(`${root}/in`, noise(3 * MB));
  proxy.answerBytesLeft = MB;
  const blocks = storage.read(`${root}/in`)[Symbol.asyncIterator]();
  await blocks.next();
  await putObject(`${root}/in`, Buffer.alloc(3 * MB));
  const readOn = async () => {
    while (!(await blocks.next()).done);
  };
  await expect(readOn()).rejects.toMatchObject(failure("input_changed", "has changed"));
});

test.for(["away", "silent"] as const)("a download fails if the server goes %s in its midst", async (state) => {
  const { root, proxy, storage } = await throughProxy(1);
  await putObject(`${root}/in`, noise(3 * MB));
  proxy.answerBytesLeft = MB;
  proxy.onSpent = () => proxy.set(state);
  await expect(bytesOf(storage, `${root}/in`)).rejects.toMatchObject(failure("storage_unreachable", `${root}/in`));
});

test("a reader may pause for longer than the time-out, or leave early", async () => {
  const { root, proxy, storage } = await throughProxy(1);
  await putObject(`${root}/in`, noise(20 * MB));
  for await (const _ of storage.read(`${root}/in`)) break;
  await eventually(proxy.connections).toBe(0);
  const blocks: Buffer[] = [];
  for await (const block of storage.read(`${root}/in`)) {
    if (blocks.push(block) === 1) await eventually(proxy.connections).toBe(0);
  }
  expect(digest(Buffer.concat(blocks))).toBe(digest(noise(20 * MB)));
});

test("a publication whose answer is lost still stands", async () => {
  const { root, proxy, storage } = await throughProxy();
  const staged = await written(storage.stage(`${root}/part-0`), "whole");
  proxy.answerBytesLeft = 0;
  expect([await storage.publish(staged), await textOf(storage, staged.location)]).toEqual([true, "whole"]);
});

test("closing ends a request that waits", async () => {
  const { root, proxy, storage } = await throughProxy(600);
  proxy.set("silent");
  const waiting = storage.stat(`${root}/in`);
  await eventually(proxy.connections).toBe(1);
  storage.close();
  await expect(waiting).rejects.toMatchObject(failure("client_closed"));
});
