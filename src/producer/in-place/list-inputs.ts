// Finds the files of input in place, by the same rules and in the same order as `solve` finds them.
import { join } from "node:path";
import { unreadable } from "../../formats/read/bytes.js";
import { formatOfName } from "../../formats/read/detect.js";
import { inNaturalOrder, SKIPPED } from "../../formats/read/inputs.js";
import { SlackqError } from "../../model/errors.js";
import { childOf, isS3 } from "../../shared/storage/location.js";
import type { Child, Storage, StoredFile } from "../../shared/storage/storage.js";
import type { InputFile } from "../../shared/store/plan.js";
import { usersLocation } from "../opening.js";

/** Links can make a folder its own child. */
const MOST_DEPTH = 32;

function inputFile(location: string, label: string, { size, version }: StoredFile): InputFile {
  if (size === 0) throw unreadable(label, "it is empty");
  return { location, label, size, version };
}

/** The `destination` is left out, since it may lie among the input and hold this batch's own parts. */
export async function listInputs(
  storage: Storage,
  paths: string[],
  destination: string | undefined,
): Promise<InputFile[]> {
  const files: InputFile[] = [];

  async function collect(folder: string, label: string, depth: number): Promise<void> {
    if (depth > MOST_DEPTH) throw unreadable(label, "its links form a loop");
    const children: Child[] = [];
    for await (const child of storage.list(folder)) if (!SKIPPED.test(child.name)) children.push(child);
    for (const { name, file } of children.sort((one, other) => inNaturalOrder(one.name, other.name))) {
      const location = childOf(folder, name);
      const childLabel = isS3(location) ? location : join(label, name);
      if (!file && location !== destination) await collect(location, childLabel, depth + 1);
      else if (file && formatOfName(name) !== undefined) {
        await storage.check(location);
        files.push(inputFile(location, childLabel, file));
      }
    }
  }

  for (const path of paths) {
    if (path === "-") throw new SlackqError("usage", "Standard input cannot be read in place. Leave out --in-place.");
    const location = usersLocation(path);
    if (location === destination)
      throw new SlackqError("usage", `${path} cannot be both the input and the destination`);
    const found = await storage.stat(location);
    const before = files.length;
    if (found === undefined) throw unreadable(path, "there is no such file or folder");
    if (found === "folder") await collect(location, path, 0);
    else files.push(inputFile(location, path, found));
    if (files.length === before)
      throw unreadable(path, "the folder holds no file of instances, such as .jsonl or .csv");
  }
  return files;
}
