import { inspect } from "node:util";
import type { z } from "zod";
import { SlackqError } from "../model/errors.js";

/** For a caller's argument, whose schema says in its message what is accepted. */
export function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const shown = inspect(value, { maxStringLength: 60, breakLength: Infinity });
  throw new SlackqError("usage", `${shown} will not do: ${parsed.error.issues[0].message}`);
}
