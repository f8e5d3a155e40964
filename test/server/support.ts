import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished } from "vitest";

export function post(url: string, body?: string | Uint8Array, headers: Record<string, string> = {}) {
  return fetch(url, { method: "POST", body, headers: { "content-type": "application/x-ndjson", ...headers } });
}

export const getJson = async (url: string, headers = {}): Promise<any> => (await fetch(url, { headers })).json();

export async function expectProblem(answer: Promise<Response>, status: number, code: string, cause: RegExp) {
  const response = await answer;
  expect(await response.json()).toMatchObject({
    status,
    code,
    title: expect.any(String),
    detail: expect.stringMatching(cause),
  });
  expect([response.status, response.headers.get("content-type")]).toEqual([
    status,
    expect.stringContaining("application/problem+json"),
  ]);
  expect(response.headers.has("retry-after")).toBe(status === 429 || status === 503);
}

/** A bare connection, for the clients that fetch will not play: stalled, vanished or with a Host of their own. */
export function rawRequest(url: string, head: string[], body = "") {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(`${head.join("\r\n")}\r\n\r\n${body}`);
  const answer = async () => {
    let text = "";
    await once(
      socket.on("data", (bytes) => (text += bytes)),
      "close",
    );
    return text;
  };
  return { socket, answer };
}
