/**
 * The latest object of each of these kinds, kept only to be alive. When a full garbage collection finds none of a
 * kind, as it does between two chunks, V8 forgets its shape and throws away all optimised code that knew it. Compiling
 * that again took each thread a third of a second, every few seconds.
 */
export const specimens: Record<"planner" | "result" | "packer" | "unpacker" | "writer", object | undefined> = {
  planner: undefined,
  result: undefined,
  packer: undefined,
  unpacker: undefined,
  writer: undefined,
};

/** Both agents' jobs in a planner or result that is kept, so that it holds little memory. */
export const MOST_SPECIMEN_JOBS = 128;
