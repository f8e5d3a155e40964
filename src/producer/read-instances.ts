import type { Instance } from "../model/instance.js";
import { InstanceFiles } from "./instance-files.js";

export interface ReadOptions {
  /** The encoding of text without a byte-order mark, if not UTF-8 or Windows-1252. */
  encoding?: string;
  /** For a field, the title of the tables' column that holds it. */
  columns?: Record<string, string>;
  /** Told of each column, row or sheet that was ignored or skipped. */
  onNotice?: (message: string) => void;
}

/**
 * The instances in files or folders, in any format that the commands read, one at a time. Pass the whole to `submit`, or
 * each to `solve`. A bad instance keeps its place, and gets an `invalid` result that names its file and line. A file
 * that cannot be read throws `unreadable_input`. Each loop over it reads the files afresh.
 */
export function readInstances(paths: string | string[], options: ReadOptions = {}): AsyncIterable<Instance> {
  return new InstanceFiles(paths, options);
}
