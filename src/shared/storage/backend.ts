// The operations that a folder and S3 each provide.

export interface StoredFile {
  size: number;
  /** Changes when the file does, and is the same on every machine. */
  version: string;
}

export interface Child {
  name: string;
  /** Absent for a folder or prefix. */
  file?: StoredFile;
}

/** A file that is written but not yet visible. It is plain data, so that another thread can publish it. */
export interface Staged {
  location: string;
  size: number;
  /** The hidden file's name, or the multipart upload's id. */
  id: string;
  /** The ETags of a multipart upload's parts. */
  tags?: string[];
}

/** Await each call before the next. The bytes are the caller's again once `write` has resolved. */
export interface Upload<Done> {
  write(bytes: Uint8Array): Promise<void>;
  finish(): Promise<Done>;
  /** Never throws, and does nothing after a `finish` that succeeded. */
  abandon(): Promise<void>;
}

export interface FileReadOptions {
  start?: number;
  /** Exclusive. It may lie past the file's end. */
  end?: number;
  version?: string;
  /**
   * The caller is a thread with nothing else to do, and is done with each block before it asks for the next. So the
   * reading may hold the thread up, and may use one buffer again.
   */
  inThread?: boolean;
}

/** What a folder and S3 each provide. `Storage` documents the methods, and turns their errors into ours. */
export interface Backend {
  stat(location: string): Promise<StoredFile | "folder" | undefined>;
  list(location: string): AsyncIterable<Child>;
  read(location: string, options: FileReadOptions): AsyncIterable<Buffer>;
  create(location: string): Promise<Upload<number>>;
  stage(location: string): Promise<Upload<Staged>>;
  publish(staged: Staged): Promise<boolean>;
  discard(staged: Staged): Promise<void>;
  discardStaged(folder: string): Promise<void>;
  remove(location: string): Promise<void>;
  removeFolder(location: string): Promise<void>;
  /** Gives the error that users are told for one that a method threw. */
  explain(error: unknown, location: string): Error;
}

/** The names that slackq stages in a destination. An unfinished upload of any other name is someone else's. */
export const isOutputName = (name: string): boolean => /^(part-[^/]*|_manifest\.json)$/.test(name);
