import { SlackqError } from "../../model/errors.js";

const CHANGED_REMEDY = "A batch's files must stay as they are until it ends: submit the input again as a new batch";

export const vanished = (location: string): SlackqError =>
  new SlackqError("input_changed", `${location} no longer exists. ${CHANGED_REMEDY}`);

export const changed = (location: string): SlackqError =>
  new SlackqError("input_changed", `${location} has changed since it was listed. ${CHANGED_REMEDY}`);

export const unreachable = (location: string, cause: string, remedy: string): SlackqError =>
  new SlackqError("storage_unreachable", `Cannot reach ${location}: ${cause}. ${remedy}`);

export const full = (location: string, cause: string): SlackqError =>
  new SlackqError("storage_full", `No room to write ${location}: ${cause}. Free some space there, or raise the quota`);

export const refused = (location: string, cause: string, remedy: string): SlackqError =>
  new SlackqError("storage_refused", `Cannot use ${location}: ${cause}. ${remedy}`);
