import { randomBytes } from "node:crypto";

/** Goes into the names of what a process writes, so that two that do the same work never overwrite each other. */
export const newWriter = (): string => randomBytes(6).toString("hex");
