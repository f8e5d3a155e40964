import { constants } from "node:os";
import { messageOf, type SlackqError } from "../../model/errors.js";
import { full, refused, unreachable } from "./backend.js";

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? "";

/** For `catch`. ESTALE is how NFS reports a file that another machine removed. */
export function ifMissing(error: unknown): undefined {
  if (["ENOENT", "ENOTDIR", "ESTALE"].includes(codeOf(error))) return undefined;
  throw error;
}

const PERMIT = "Give the user that runs slackq access to it";
const RENAME = "Choose another location";

const REFUSALS: Record<string, [cause: string, remedy: string]> = {
  EACCES: ["permission is denied", PERMIT],
  EPERM: ["permission is denied", PERMIT],
  EROFS: ["the file system is read-only", "Mount it for writing"],
  ENOTDIR: ["a file stands where a folder is needed", RENAME],
  EEXIST: ["a file stands where a folder is needed", RENAME],
  EISDIR: ["a folder stands where a file is needed", RENAME],
  ENAMETOOLONG: ["the name is too long", RENAME],
  ELOOP: ["its symbolic links form a loop", RENAME],
};

export function explainFolderError(error: unknown, location: string): SlackqError {
  const code = codeOf(error);
  if (code === "ENOSPC") return full(location, "the disk is full");
  // Node 20 has no name for EDQUOT.
  if ((error as NodeJS.ErrnoException).errno === -constants.errno.EDQUOT) return full(location, "the quota is used up");
  if (code === "EFBIG") return full(location, "the file is larger than the system allows");
  const refusal = REFUSALS[code];
  if (refusal) return refused(location, ...refusal);
  const cause = code === "ENOENT" ? "its folder has gone" : messageOf(error);
  return unreachable(location, cause, "Check that the folder is there and its file system is mounted");
}
