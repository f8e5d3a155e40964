import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export function filesBelow(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  } catch (error) {
    // A folder was removed while it was being listed.
    if ((error as NodeJS.ErrnoException).path !== folder) return filesBelow(folder);
    throw error;
  }
}

export const contentsOf = (folder: string, except?: string) =>
  new Map(
    readdirSync(folder)
      .filter((name) => name !== except)
      .map((name) => [name, readFileSync(join(folder, name))]),
  );

/** Throws unless a destination holds its manifest's parts and nothing else. Gives their bytes, in order. */
export function wholeParts(destination: string | Map<string, Buffer>) {
  const files = typeof destination === "string" ? contentsOf(destination) : destination;
  const manifest = JSON.parse(files.get("_manifest.json")!.toString());
  const names: string[] = manifest.parts.map(({ name }: { name: string }) => name);
  assert.deepEqual([...files.keys()].sort(), ["_manifest.json", ...names]);
  let next = 0;
  for (const [at, { name, firstIndex, count, size }] of manifest.parts.entries()) {
    const expectedName = `part-${`${at}`.padStart(5, "0")}.${manifest.format}`;
    assert.deepEqual([name, firstIndex, size], [expectedName, next, files.get(name)!.length]);
    next += count;
  }
  assert.deepEqual([manifest.status.state, manifest.status.total], ["done", next]);
  const parts = names.map((name) => files.get(name)!);
  return { manifest, parts, joined: () => Buffer.concat(parts).toString() };
}
