#!/usr/bin/env node
import "./tune-collector.js";
import "../pool/align-runtime.js";
import { CommanderError } from "commander";
import { exitStatusOf, SlackqError } from "../model/errors.js";
import { Interrupted } from "./lifetime.js";
import { OutputClosed } from "./options/output.js";
import { program } from "./program.js";
import { tell } from "./terminal/messages.js";

/** Apart from 0 to 3, so that no pipeline takes a fault of ours for a verdict on its input. EX_SOFTWARE in sysexits.h. */
const INTERNAL_ERROR = 70;

function exitStatusAfter(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof OutputClosed) return 0;
  if (error instanceof Interrupted) return error.exitStatus;
  if (error instanceof SlackqError) {
    tell(error.message);
    return exitStatusOf(error);
  }
  process.stderr.write(`slackq: internal error: ${error instanceof Error ? error.stack : String(error)}\n`);
  return INTERNAL_ERROR;
}

// Failed writes are seen where they are made.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
process.on("uncaughtException", (error) => process.exit(exitStatusAfter(error)));

try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = exitStatusAfter(error);
  if (error instanceof Interrupted) process.exit();
}

// The flush below waits for a reader that may have stalled, so signals get their usual effect back.
for (const signal of ["SIGINT", "SIGTERM"]) process.removeAllListeners(signal);

// Standard input may still be open, and BullMQ's connections retry for ever while Redis is down.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
