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
