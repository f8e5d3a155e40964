// Finds the files of input in place, by the same rules and in the same order as `solve` finds them.
import { join } from "node:path";
import { unreadable } from "../../formats/read/bytes.js";
import { formatOfName } from "../../formats/read/detect.js";
import { inNaturalOrder, SKIPPED } from "../../formats/read/inputs.js";
import { SlackqError } from "../../model/errors.js";
import { UNREADABLE } from "../../shared/storage/folder.js";
import { childOf, isS3 } from "../../shared/storage/location.js";
import type { Child, Storage, StoredFile } from "../../shared/storage/storage.js";
import type { InputFile } from "../../shared/store/plan.js";
import { usersLocation } from "../locations.js";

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
  const realDestination = destination && (await storage.check(destination));

  async function collect(folder: string, label: string, visited: Set<string>): Promise<void> {
    const real = await storage.check(folder);
    if (visited.has(real) || real === realDestination) return;
    visited.add(real);
    const children: Child[] = [];
    for await (const child of storage.list(folder)) if (!SKIPPED.test(child.name)) children.push(child);
    for (const { name, file } of children.sort((one, other) => inNaturalOrder(one.name, other.name))) {
      const location = childOf(folder, name);
      const childLabel = isS3(location) ? location : join(label, name);
      // A link that leads elsewhere may be a folder of input, which must not be passed over in silence.
      if (file === UNREADABLE) await storage.check(location);
      if (!file) await collect(location, childLabel, visited);
      else if (formatOfName(name) !== undefined) files.push(inputFile(location, childLabel, file));
    }
  }

  for (const path of paths) {
    if (path === "-") throw new SlackqError("usage", "Standard input cannot be read in place. Leave out --in-place.");
    const location = usersLocation(path);
    if ((await storage.check(location)) === realDestination)
      throw new SlackqError("usage", `${path} cannot be both the input and the destination`);
    const found = await storage.stat(location);
    const before = files.length;
    if (found === undefined) throw unreadable(path, "there is no such file or folder");
    if (found === "folder") await collect(location, path, new Set());
    else files.push(inputFile(location, path, found));
    if (files.length === before)
      throw unreadable(path, "the folder holds no file of instances, such as .jsonl or .csv");
  }
  return files;
}
