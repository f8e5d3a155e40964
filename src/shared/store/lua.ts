// Redis has no `require`, so each script is joined here with the modules that it names.
import { MODULES, SCRIPTS } from "#built/lua";
import { FORMAT_VERSION, QUEUE_FORMAT_VERSION } from "../codec/format-version.js";
import { QUEUE_NAME, WEBHOOK_QUEUE_NAME } from "./keys.js";

/** A worker that has missed three heartbeats is taken for gone. */
export const HEARTBEAT_MS = 2000;

/**
 * Workers need memory to take and commit work, so they cannot drain a full Redis. Producers stop at this share of
 * `maxmemory`, counting results to come; the rest is for buffers, the allocator's rounding and estimates that are low.
 */
export const MEMORY_SHARE = 0.7;

/** The module `constants`: what Lua and TypeScript must agree on. */
const CONSTANTS = {
  FORMAT: FORMAT_VERSION,
  QUEUE_FORMAT: QUEUE_FORMAT_VERSION,
  QUEUE_NAME,
  WEBHOOK_QUEUE_NAME,
  MEMORY_SHARE,
  WORKER_TIMEOUT_MS: 3.5 * HEARTBEAT_MS,
};

function sourceOf(name: string): string {
  if (name !== "constants") return MODULES[name];
  const fields = Object.entries(CONSTANTS).map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return `return { ${fields.join(", ")} }`;
}

/** The text of scripts/NAME.lua, after each module that it needs, once. A call `inPieces` is joined first. */
export function luaOf(script: string, inPieces: boolean): string {
  const included = new Map<string, string>();
  const resolve = (source: string): string =>
    source.replace(/^\s*--.*\n/gm, "").replace(/require\('(\w+)'\)/g, (_, name: string) => {
      if (!included.has(name)) included.set(name, `local _${name} = (function()\n${resolve(sourceOf(name))}\nend)()\n`);
      return `_${name}`;
    });
  const joining = inPieces ? `local ARGV = (function()\n${resolve(MODULES.pieces)}\nend)()\n` : "";
  const body = resolve(SCRIPTS[script]);
  return [joining, ...included.values(), body].join("");
}
