import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** "pass" it on; "drop" the connection first; or pass it on and then "lose" the reply with the connection. */
type Verdict = "pass" | "drop" | "lose";

/** Where the first whole command in the bytes ends, or 0. Clients send each as an array of strings. */
function commandEnd(bytes: Buffer): number {
  let at = 0;
  const header = () => {
    const end = bytes.indexOf("\r\n", at);
    const value = end < 0 ? NaN : Number(bytes.toString("latin1", at + 1, end));
    at = end + 2;
    return value;
  };
  let left = header();
  for (; left > 0; left--) {
    const length = header();
    if (!((at += length + 2) <= bytes.length)) return 0;
  }
  return left === 0 ? at : 0;
}

/**
 * One direction of one connection. It takes in any amount at once, as a tunnel's buffers would, so that a sender cannot
 * tell how far its bytes have got.
 */
function throttled(to: Socket, bytesPerSecond: () => number) {
  const TICK_MS = 20;
  const waiting: Buffer[] = [];
  let timer: NodeJS.Timeout | undefined;
  let isEnding = false;
  let drippedAt = 0;
  const drip = () => {
    // A timer may be late on a busy machine.
    const ms = Math.min(performance.now() - drippedAt, 10 * TICK_MS);
    drippedAt = performance.now();
    for (let allowed = Math.ceil((bytesPerSecond() * ms) / 1000); allowed > 0 && waiting.length > 0;) {
      const some = waiting[0].subarray(0, allowed);
      to.write(some);
      allowed -= some.length;
      if (some.length === waiting[0].length) waiting.shift();
      else waiting[0] = waiting[0].subarray(some.length);
    }
    timer = waiting.length > 0 && !to.destroyed ? setTimeout(drip, TICK_MS) : undefined;
    if (isEnding && !timer) to.end();
  };
  return {
    write(bytes: Buffer) {
      if (!timer && bytesPerSecond() === Infinity) return void to.write(bytes);
      waiting.push(bytes);
      if (timer) return;
      drippedAt = performance.now();
      timer = setTimeout(drip, TICK_MS);
    },
    end: () => (timer ? (isEnding = true) : to.end()),
  };
}

/** Stands between clients and a Redis on loopback, to break their connections at chosen moments. */
export async function startProxy(redisPort: number, password = "") {
  const links = new Set<{ sockets: Socket[]; silent: boolean }>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: redisPort, host: "127.0.0.1", noDelay: true });
    const link = { sockets: [client, upstream], silent: proxy.swallowsNew };
    const close = () => link.sockets.forEach((socket) => socket.destroy());
    const [up, down] = [upstream, client].map((to) => throttled(to, () => proxy.bytesPerSecond));
    let held = Buffer.alloc(0);
    let losing = false;
    links.add(link);
    proxy.connections++;
    for (const socket of link.sockets) socket.on("error", () => {});
    client.on("close", () => (links.delete(link), up.end()));
    upstream.on("close", () => link.silent || close());
    upstream.on("data", (bytes) => (losing ? close() : link.silent || down.write(bytes)));
    client.on("data", (bytes) => {
      if (link.silent) return;
      proxy.bytesSent += bytes.length;
      if (!proxy.judge && held.length === 0) return up.write(bytes);
      held = Buffer.concat([held, bytes]);
      for (let end; !losing && (end = commandEnd(held)) > 0; held = held.subarray(end)) {
        const verdict = proxy.judge?.(held.toString("latin1", 0, end)) ?? "pass";
        if (verdict === "drop") return void (up.end(), client.destroy());
        up.write(held.subarray(0, end));
        losing = verdict === "lose";
      }
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  const proxy = {
    url: `redis://${password && `:${password}@`}127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** Asked about each command. Set it before clients connect. */
    judge: undefined as ((command: string) => Verdict) | undefined,
    swallowsNew: false,
    /** For each connection, in each direction. */
    bytesPerSecond: Infinity,
    /** Both count from the start. */
    connections: 0,
    bytesSent: 0,
    cut: () => links.forEach(({ sockets }) => sockets.forEach((socket) => socket.destroy())),
    /** The connections that are open now stay open, and carry nothing ever again. */
    silence: () => links.forEach((link) => (link.silent = true)),
    stop: () => (proxy.cut(), once(server.close(), "close")),
  };
  return proxy;
}
