import { SlackqError } from "../../model/errors.js";

export interface Endpoint {
  host: string;
  port: number;
}

export interface RedisAddress {
  topology: "single" | "sentinel" | "cluster";
  tls: boolean;
  endpoints: [Endpoint, ...Endpoint[]];
  username?: string;
  password?: string;
  database: number;
  masterName?: string;
  sentinelUsername?: string;
  sentinelPassword?: string;
  /** Safe to print: the URL without credentials. */
  label: string;
}

// The URL class cannot read a list of hosts. Credentials run to the last @, so that a raw @ or / in one is not taken
// for the host and then printed.
const URL_PARTS = /^(rediss?)(?:\+(sentinel|cluster))?:\/\/(?:(.*)@)?([^/?@]*)(?:\/([^?@]*))?$/i;
const WITH_OPTIONS = /^(.*?)(?:\?(sentinel(?:Username|Password)=.*))?$/s;
const ENDPOINT = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?$/i;

const FORMS =
  "redis://[user:password@]host[:port][/database], redis+cluster://host:port,host:port or " +
  "redis+sentinel://host:port,host:port/master[/database], each with rediss for TLS";

/** The URL may hold a password, so no part of it goes into the message. */
function refuse(problem: string): never {
  throw new SlackqError("usage", `The Redis URL ${problem}. Accepted: ${FORMS}`);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return refuse("has a % that starts no escape; write it as %25");
  }
}

function parseEndpoint(text: string, defaultPort: number): Endpoint {
  const [, ipv6, name, port = defaultPort] = ENDPOINT.exec(text) ?? refuse("has a malformed host or port");
  if (Number(port) < 1 || Number(port) > 65_535) refuse("has a port outside 1 to 65535");
  return { host: ipv6 ?? (name || "127.0.0.1"), port: Number(port) };
}

export function parseRedisUrl(url: string): RedisAddress {
  const [, base, query = ""] = WITH_OPTIONS.exec(url.trim())!;
  const [, scheme, kind, credentials = "", hosts, path = ""] =
    URL_PARTS.exec(base) ?? refuse("is malformed, or has an option that is not known");
  const topology = (kind?.toLowerCase() ?? "single") as RedisAddress["topology"];
  const endpoints = hosts.split(",").map((host) => parseEndpoint(host, topology === "sentinel" ? 26_379 : 6379));
  if (topology === "single" && endpoints.length > 1) refuse("names several hosts");

  const segments = path.split("/").filter(Boolean);
  const masterName = topology === "sentinel" ? decode(segments.shift() ?? refuse("names no master")) : undefined;
  const [database = "0", ...surplus] = segments;
  if (!/^\d{1,9}$/.test(database) || surplus.length > 0) refuse("has a path that is no database number");
  if (topology === "cluster" && Number(database) !== 0) refuse("names a database, but a cluster has only database 0");

  const options = new URLSearchParams(query.replaceAll("+", "%2B"));
  if ([...options.keys()].some((name) => topology !== "sentinel" || !/^sentinel(Username|Password)$/.test(name))) {
    refuse("has an option other than Sentinel's sentinelUsername and sentinelPassword");
  }

  const [username, ...password] = credentials.split(":");
  return {
    topology,
    tls: scheme.toLowerCase() === "rediss",
    endpoints: endpoints as RedisAddress["endpoints"],
    // As redis-cli reads it, a lone credential is the password.
    username: password.length > 0 ? decode(username) : undefined,
    password: decode(password.length > 0 ? password.join(":") : username),
    database: Number(database),
    masterName,
    sentinelUsername: options.get("sentinelUsername") ?? undefined,
    sentinelPassword: options.get("sentinelPassword") ?? undefined,
    label: `${scheme}${kind ? `+${kind}` : ""}://${hosts}${path ? `/${path}` : ""}`,
  };
}
