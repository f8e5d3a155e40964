// A dataset is a table that a tool such as Spark has written as several files, its parts.

/** What the `key=value` folders above a file say about it. */
export interface Part {
  /** By the field's proper title. */
  fields?: Record<string, string>;
  /** The keys that are no field. They keep instances apart, and come back in `meta`. */
  keys?: Record<string, string | null>;
  /** It is a part of a dataset, even if the only one, and so may have no rows. */
  isPart?: boolean;
}

/** Files that are read together. They all have the same `keys`. */
export interface FileGroup<File> {
  files: (File & Part)[];
  /** The rows of its tables are one table. */
  isJoined: boolean;
}

/** Ids tell instances apart only among the files with the same scope. */
export const scopeOf = ({ keys = {} }: Part): string =>
  JSON.stringify(Object.entries(keys).sort(([one], [other]) => (one < other ? -1 : 1)));

/** Whether to look for an id that is in two tables. With --no-join-files, the user has said that they are apart. */
export function comparesIds(groups: FileGroup<unknown>[], { joinFiles }: { joinFiles?: boolean }): boolean {
  const scopes = new Set(groups.map(({ files }) => scopeOf(files[0])));
  return joinFiles !== false && scopes.size < groups.length;
}
