// The files of src, and what each imports and exports.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";

/** Each file's text, by its path from src. */
export type Sources = Map<string, string>;

export function readSources(): Sources {
  const src = new URL("../../src/", import.meta.url);
  const paths = readdirSync(fileURLToPath(src), { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts"));
  return new Map(paths.sort().map((path) => [path, readFileSync(new URL(path, src), "utf8")]));
}

/** The files of ours that a file imports, in any way: types, re-exports and `import()` count too. */
export function importsOf(sources: Sources, path: string): string[] {
  const specifiers = sources.get(path)!.matchAll(/\b(?:from |import |import\()"(\.[^"]*?)(?:\.js)?"/g);
  const targets = [...specifiers].map(([, specifier]) => posix.join(posix.dirname(path), `${specifier}.ts`));
  return [...new Set(targets)].filter((target) => sources.has(target));
}

/** Every file that these import, directly or not. */
export function reachedFrom(sources: Sources, paths: string[]): Set<string> {
  const reached = new Set(paths.flatMap((path) => importsOf(sources, path)));
  for (const path of reached) for (const target of importsOf(sources, path)) reached.add(target);
  return reached;
}

/** The groups of files that import each other. */
export function circlesIn(sources: Sources): string[][] {
  const reach = new Map([...sources.keys()].map((path) => [path, reachedFrom(sources, [path])]));
  const groups = [...reach].map(([path, reached]) =>
    [...reached].filter((other) => reach.get(other)!.has(path)).sort(),
  );
  return [...new Map(groups.filter((group) => group.length > 0).map((group) => [group[0], group])).values()];
}

/** The exported types and classes that share a name, with the files that define them. */
export function doubledTypesIn(sources: Sources): Record<string, string[]> {
  const homes: Record<string, string[]> = {};
  for (const [path, text] of sources) {
    for (const [, name] of text.matchAll(/^export (?:declare |abstract |const )*(?:type|interface|class|enum) (\w+)/gm))
      (homes[name] ??= []).push(path);
  }
  return Object.fromEntries(Object.entries(homes).filter(([, paths]) => paths.length > 1));
}
