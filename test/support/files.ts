import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { type GenerateOptions, generateInstances } from "../../src/solver/generate.js";
import { Command } from "./command.js";

export async function writeInstances(path: string, options: GenerateOptions): Promise<void> {
  function* lines() {
    for (const instance of generateInstances(options)) yield `${JSON.stringify(instance)}\n`;
  }
  await pipeline(lines, createWriteStream(path));
}

/** Two outputs with the same digest and count hold the same results, digit for digit, in the same order. */
export async function fingerprint(source: string | AsyncIterable<Uint8Array>) {
  const hash = createHash("sha1");
  let lines = 0;
  for await (const bytes of typeof source === "string" ? createReadStream(source) : source) {
    hash.update(bytes);
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = buffer.indexOf(10); at >= 0; at = buffer.indexOf(10, at + 1)) lines++;
  }
  return { lines, digest: hash.digest("hex") };
}

/** Runs the command to its end, and throws unless it succeeds. */
export async function succeed(args: string[], env?: NodeJS.ProcessEnv) {
  const ended = await new Command(args, env).ended;
  if (ended.status !== 0) throw new Error(`slackq ${args[0]} exited ${ended.status}: ${ended.stderr}`);
  return ended;
}
