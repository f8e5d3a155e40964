import { setFlagsFromString } from "node:v8";

// These processes move many buffers through a small heap, and V8 answers every few megabytes of them with an incremental
// full collection. A worker on large instances ran 112 of those for 660 MB and spent as much CPU on them as on solving;
// without incremental marking it ran 8. Only the command sets this: a library must leave its host's flags alone.
setFlagsFromString("--no-incremental-marking");

// Solver threads already take every core, so the collector's own threads only compete with them, and make a worker of one
// thread take up more than one core.
setFlagsFromString("--no-parallel-scavenge");
