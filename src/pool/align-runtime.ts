// Makes solvers behave alike, whichever Node runs them and however it was started. V8's flags hold for all threads of a
// process, so only our own processes import this: a library must leave its host's flags alone.
import { setFlagsFromString } from "node:v8";

// From Node 24, `**` is the system's own, and at times differs in the last digit from that of Node 20 and 22. One
// worker's minBound could then be infeasible on another, and a seed would give other instances.
if (Number.parseInt(process.versions.node) >= 24) setFlagsFromString("--no-use-std-math-pow");

// Given in NODE_OPTIONS, this would beat the limit of every thread that starts later. The main thread keeps its size.
setFlagsFromString("--max-old-space-size=0");
