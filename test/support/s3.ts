// For the suite that runs under scripts/with-s3. Nothing here reaches any server but the one which that script started.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import {
  GetObjectCommand,
  ListMultipartUploadsCommand,
  paginateListObjectsV2,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { onTestFinished } from "vitest";
import { bucketAndKeyOf } from "../../src/shared/storage/location.js";
import { openS3Client } from "../../src/shared/storage/s3-client.js";

const endpoint = process.env.AWS_ENDPOINT_URL ?? "";
if (process.env.SLACKQ_TEST_S3 !== endpoint || !endpoint.startsWith("http://127.0.0.1:")) {
  throw new Error("These tests need the S3 server of scripts/with-s3: run `npm run test:s3`.");
}

/** Goes straight to the server, whatever variables a test sets later. */
export const s3 = await openS3Client(60_000);
await s3.send(new ListMultipartUploadsCommand({ Bucket: "test", MaxUploads: 1 }));

/** A fresh prefix, such as s3://test/1f0c…. What is put there goes with the server. */
export const useBucket = () => `s3://test/${randomUUID()}`;

export async function putObject(location: string, body: string | Uint8Array) {
  await s3.send(new PutObjectCommand({ ...bucketAndKeyOf(location), Body: Buffer.from(body) }));
}

/** The objects at any depth below a prefix, by their names within it. */
export async function objectsBelow(location: string) {
  const { Bucket, Key } = bucketAndKeyOf(`${location}/`);
  const names: string[] = [];
  for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix: Key })) {
    names.push(...Contents.map((object) => object.Key!.slice(Key.length)));
  }
  return names;
}

export async function contentsBelow(location: string) {
  const contents = new Map<string, Buffer>();
  for (const name of await objectsBelow(location)) {
    const { Body } = await s3.send(new GetObjectCommand(bucketAndKeyOf(`${location}/${name}`)));
    contents.set(name, Buffer.from(await Body!.transformToByteArray()));
  }
  return contents;
}

/** The names of unfinished uploads, up to 1,000. */
export async function uploadsBelow(location: string) {
  const { Bucket, Key } = bucketAndKeyOf(`${location}/`);
  const { Uploads = [] } = await s3.send(new ListMultipartUploadsCommand({ Bucket, Prefix: Key }));
  return Uploads.map((upload) => upload.Key!.slice(Key.length));
}

const BUSY = "HTTP/1.1 503 Service Unavailable\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";

/** "away" resets every connection, "silent" takes bytes and passes none on, and "busy" answers 503. */
type State = "up" | "away" | "silent" | "busy";

/** Stands between clients and the S3 server. Give a process its `env`. */
export async function startS3Proxy() {
  const clients = new Set<Socket>();
  let state: State = "up";

  async function carry(from: Socket, to: Socket, isAnswer: boolean) {
    for await (const bytes of from.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (state === "busy" && !isAnswer && from.writable) from.end(BUSY);
      if (state !== "up") continue;
      if (!isAnswer) proxy.requests.push(...(bytes.toString("latin1").match(/^[A-Z]+ \/\S*(?= HTTP\/1)/gm) ?? []));
      const passed = isAnswer ? bytes.subarray(0, proxy.answerBytesLeft) : bytes;
      if (isAnswer) proxy.answerBytesLeft -= passed.length;
      if (proxy.bytesPerSecond < Infinity) await delay((1000 * passed.length) / proxy.bytesPerSecond);
      await new Promise((written) => to.write(passed, written));
      if (passed.length < bytes.length) {
        proxy.answerBytesLeft = Infinity;
        proxy.onSpent();
        if (state !== "silent") break;
      }
    }
    if (state !== "silent") to.end();
  }

  const server = createServer({ noDelay: true }, (client) => {
    if (state === "away") return void client.resetAndDestroy();
    const upstream = connect({ port: Number(new URL(endpoint).port), host: "127.0.0.1", noDelay: true });
    clients.add(client);
    for (const socket of [client, upstream]) socket.on("error", () => {});
    client.on("close", () => (clients.delete(client), upstream.destroy()));
    for (const carrying of [carry(client, upstream, false), carry(upstream, client, true)]) {
      carrying.catch(() => client.destroy());
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  const proxy = {
    env: { AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },
    /** Method and path of each request that was passed on. */
    requests: [] as string[],
    /** Of each connection, in each direction. */
    bytesPerSecond: Infinity,
    /** Once this many more bytes of answers have passed, `onSpent` is called and that connection is cut. */
    answerBytesLeft: Infinity,
    onSpent: () => {},
    connections: () => clients.size,
    cut: () => clients.forEach((client) => client.destroy()),
    set(next: State) {
      // A connection that has lost bytes to silence is of no more use.
      if (next === "away" || state === "silent") proxy.cut();
      state = next;
    },
    stop: () => (proxy.cut(), once(server.close(), "close")),
  };
  return proxy;
}

export async function useS3Proxy() {
  const proxy = await startS3Proxy();
  onTestFinished(async () => {
    await proxy.stop();
  });
  return proxy;
}
