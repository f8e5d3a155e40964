import { SlackqError } from "../../model/errors.js";

/** Of a batch: its keys, its record, its objects in storage, chunks and packed results. Raise it to change any of them. */
export const FORMAT_VERSION = 3;

/** Of the keys that all batches share. While it stays, producers of earlier releases can use the same queue. */
export const QUEUE_FORMAT_VERSION = 1;

export function newerFormat(version: number | string): SlackqError {
  return new SlackqError(
    "unsupported_format",
    `The stored data has format version ${version}, and this slackq reads up to version ${FORMAT_VERSION}. ` +
      "Upgrade slackq. The data was left as it is.",
  );
}

export function requireKnownFormat(version: number): void {
  if (version > FORMAT_VERSION) throw newerFormat(version);
}
