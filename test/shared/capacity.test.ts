import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { defaultHeapMb, defaultThreads, readCapacity } from "../../src/shared/capacity.js";
import { useFolder } from "../support/fixtures.js";

const GB = 2 ** 30;

/** The threads and heap of a process on 64 cores that is in these groups, with these files under /sys/fs/cgroup. */
function defaults(memberships: string, files: Record<string, string | number>) {
  const root = useFolder();
  for (const [name, text] of Object.entries({ ...files, "../../../proc/self/cgroup": memberships })) {
    const path = join(root, "sys/fs/cgroup", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${text}\n`);
  }
  const capacity = readCapacity(root, 64);
  return [defaultThreads(capacity), defaultHeapMb(capacity, defaultThreads(capacity))];
}

test("without limits, every core gets a thread with a full heap", () => {
  expect(readCapacity(useFolder(), 64)).toEqual({ cores: 64, memoryMb: Infinity });
  expect(defaults("0::/", { "cpu.max": "max 100000", "memory.max": "max" })).toEqual([64, 2048]);
  const none = { "cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 1e5, "memory/memory.limit_in_bytes": 2 ** 63 };
  expect(defaults("2:memory:/\n1:cpu:/", none)).toEqual([64, 2048]);
});

test("a container's quota and memory set the threads and heaps", () => {
  expect(defaults("0::/", { "cpu.max": "250000 100000", "memory.max": 2 * GB })).toEqual([2, 742]);
  expect(defaults("0::/", { "cpu.max": "50000 100000", "memory.max": GB / 4 })).toEqual([1, 64]);
  expect(defaults("0::/", { "memory.max": 2 * GB })).toEqual([5, 296]);
});

test("the limit of a group above counts, as does version 1's, whose own folder a container cannot see", () => {
  expect(defaults("0::/a/b", { "a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000" })).toEqual([3, 2048]);
  const files = { "cpu/cpu.cfs_quota_us": 2e5, "cpu/cpu.cfs_period_us": 5e4, "memory/memory.limit_in_bytes": 4 * GB };
  expect(defaults("5:cpuset:/x\n4:memory:/docker/f00\n3:cpu,cpuacct:/docker/f00\n0::/", files)).toEqual([4, 806]);
});
