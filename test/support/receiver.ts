// A receiver of webhooks on loopback, which checks each call as a user's would.
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type RequestListener, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { onTestFinished } from "vitest";
import { eventually, useClient, useRedis, useWorker } from "./fixtures.js";

export const SECRET = `whsec_${Buffer.alloc(32, "only for tests").toString("base64")}`;

export interface Call {
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
  at: number;
}

/** Throws unless the signature is right. */
export const verified = ({ body, headers }: Call, secret = SECRET) =>
  new Webhook(secret).verify(body, headers as Record<string, string>) as any;

export async function useReceiver(tls?: { key: Buffer; cert: Buffer }) {
  const calls: Call[] = [];
  const listener: RequestListener = (request, response) => {
    const receive = (body: string) => {
      calls.push({ path: request.url!, headers: request.headers, body, at: performance.now() });
      receiver.answer(response, calls.length);
    };
    text(request).then(receive, () => {});
  };
  const server = (tls ? createSecureServer(tls, listener) : createServer(listener)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const origin = `${tls ? "https" : "http"}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `${origin}/hooks`;
  const receiver = {
    origin,
    url,
    calls,
    /** What a process needs to accept and call `url`, and what is under it. */
    env: { SLACKQ_WEBHOOK_ALLOW: url, SLACKQ_WEBHOOK_SECRET: SECRET },
    answer: (response: ServerResponse, _count: number): unknown => response.writeHead(204).end(),
    /** Waits for the call of that number, from 1. */
    async call(number = 1) {
      await eventually(() => calls.length).toBeGreaterThanOrEqual(number);
      return calls[number - 1];
    },
  };
  return receiver;
}

/** A Redis, a receiver, and a client and workers that may use it. */
export async function useHookedQueue(...redisArgs: string[]) {
  const [redis, receiver] = [await useRedis(...redisArgs), await useReceiver()];
  const client = useClient(redis, { webhookAllow: [receiver.url] });
  return {
    redis,
    receiver,
    client,
    worker: (flags: string[] = [], env = {}) => useWorker(redis, flags, { ...receiver.env, ...env }),
    callOf: async (id: string) => (await client.status(id)).webhook,
  };
}
