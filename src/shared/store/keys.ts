// The few keys and fields that are named outside a script. modules/keys.lua names and explains those of the store.
import { randomBytes } from "node:crypto";

export const QUEUE_NAME = "chunks";
export const WEBHOOK_QUEUE_NAME = "webhooks";

/** Also BullMQ's prefix: its keys are `{prefix}:chunks:…`. */
export const rootKey = (prefix: string): string => `{${prefix}}`;

/** The one key that scripts declare, which takes them to the right cluster node. */
export const stateKey = (prefix: string): string => `${rootKey(prefix)}:state`;

/** Never written: on a Cluster, declaring it keeps a script from running while the slot migrates. */
export const absentKey = (prefix: string): string => `${rootKey(prefix)}:absent`;

/** These two are scratch: one is gone when its script ends, and the other when its call has arrived whole. */
export const clockKey = (prefix: string): string => `${rootKey(prefix)}:clock`;
export const piecesKey = (prefix: string, name: string): string => `${rootKey(prefix)}:pieces:${name}`;

export const progressChannel = (prefix: string, batchId: string): string => `${rootKey(prefix)}:progress:${batchId}`;

/** The same names as in keys.lua, for the plain commands that carry input and results. */
export const inputKey = (prefix: string, batchId: string): string => `${rootKey(prefix)}:input:${batchId}`;
export const resultsKey = (prefix: string, batchId: string): string => `${rootKey(prefix)}:results:${batchId}`;
export const inputField = (chunk: { first: number; writer: string }, part: number): string =>
  `${chunk.first}:${chunk.writer}:${part}`;

/** A random token for the names of what a process writes, so that two that do the same work never overwrite each other. */
export const newWriter = (): string => randomBytes(6).toString("hex");
