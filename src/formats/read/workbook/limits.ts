import { SlackqError } from "../../../model/errors.js";

/** A workbook is read whole. These leave room for the largest matrix instance, 8 million cells. */
export const MAX_WORKBOOK_BYTES = 128 * 2 ** 20;
export const MAX_WORKBOOK_UNPACKED_BYTES = 400 * 2 ** 20;
export const MAX_WORKBOOK_CELLS = 30_000_000;
export const MAX_WORKBOOK_ROWS = 10_000_000;
export const MAX_WORKBOOK_HEAP_MB = 2048;

export function workbookTooLarge(file: string | undefined, limit: string): SlackqError {
  const message = `Cannot read ${file ?? "the input"}: a workbook may have at most ${limit}. CSV has no such limit`;
  return new SlackqError("too_large", message);
}
