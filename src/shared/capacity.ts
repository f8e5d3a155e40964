import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";

/** What this process may use: the machine's cores, less what a container or a systemd unit withholds. */
interface Capacity {
  cores: number;
  /** Infinity where no limit is set. */
  memoryMb: number;
}

const MOST_HEAP_MB = 2048;
const LEAST_HEAP_MB = 64;
/** Rather fewer threads than heaps below this, which would refuse ordinary large instances. */
const USEFUL_HEAP_MB = 256;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** No limit is written as `max` or -1, or there is no file. */
const limitOf = (value: number): number => (value > 0 ? value : Infinity);

/**
 * The folders of the process's control group and of those above it, whose limits all apply. In a container, often only
 * the topmost exists. Version 2 has one tree, for the controller "", and version 1 a tree for each controller.
 */
function groupsOf(controller: string, memberships: string, root: string): string[] {
  const lines = [...memberships.matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const names = lines.find(([, controllers]) => controllers.split(",").includes(controller))?.[2].split("/") ?? [];
  return names.map((_, last) => join(root, "sys/fs/cgroup", controller, ...names.slice(0, last + 1)));
}

/** Read from Linux's own files, since Node 20 takes no notice of a CPU quota. */
export function readCapacity(root = "/", machineCores = availableParallelism()): Capacity {
  const memberships = textOf(join(root, "proc/self/cgroup"));
  const least = (controller: string, limitIn: (group: string) => number): number =>
    Math.min(...groupsOf(controller, memberships, root).map((group) => limitOf(limitIn(group))));
  const numbers = (group: string, file: string): number[] => textOf(join(group, file)).split(" ").map(Number);
  const ratio = ([quota, period]: number[]): number => quota / period;

  const quota = Math.min(
    least("", (group) => ratio(numbers(group, "cpu.max"))),
    least("cpu", (group) => ratio([...numbers(group, "cpu.cfs_quota_us"), ...numbers(group, "cpu.cfs_period_us")])),
  );
  const bytes = Math.min(
    least("", (group) => numbers(group, "memory.max")[0]),
    least("memory", (group) => numbers(group, "memory.limit_in_bytes")[0]),
  );
  // Rounded down, as later Nodes do.
  return { cores: Math.max(1, Math.min(machineCores, Math.floor(quota))), memoryMb: bytes / 2 ** 20 };
}

/** The rest is for the main thread, and for what lies outside the heaps: input, results and the kernel's matrices. */
const forHeapsMb = ({ memoryMb }: Capacity): number => 0.85 * memoryMb - 256;

export function defaultThreads(capacity: Capacity): number {
  return Math.max(1, Math.min(capacity.cores, Math.floor(forHeapsMb(capacity) / USEFUL_HEAP_MB)));
}

/** So that an instance that is too large fails by itself, before the container is killed for its memory. */
export function defaultHeapMb(capacity: Capacity, threads: number): number {
  // More threads than the memory suggests were asked for by name, and seldom all fill their heaps at once.
  const sharing = Math.min(threads, Math.max(1, Math.floor(forHeapsMb(capacity) / USEFUL_HEAP_MB)));
  return Math.max(LEAST_HEAP_MB, Math.min(MOST_HEAP_MB, Math.floor(forHeapsMb(capacity) / sharing)));
}
