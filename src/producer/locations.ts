// Checks the places in storage that a submission names, for its input and for its results.
import { join } from "node:path";
import { unreadable } from "../formats/read/bytes.js";
import { formatOfName } from "../formats/read/detect.js";
import { inNaturalOrder, SKIPPED } from "../formats/read/inputs.js";
import { type Layout, requireJobsOrSummary } from "../formats/write/render.js";
import { PART_FORMATS } from "../model/choices.js";
import { SlackqError } from "../model/errors.js";
import { UNREADABLE } from "../shared/storage/folder.js";
import { childOf, isS3, locationOf } from "../shared/storage/location.js";
import type { Child, StoredFile } from "../shared/storage/backend.js";
import type { Storage } from "../shared/storage/storage.js";
import { isOwnLocation } from "../shared/store/batch-folder.js";
import { type Destination, type InputFile, isPartOrManifest } from "../shared/store/plan.js";

export type DestinationOptions = { location: string } & Partial<Omit<Layout, "varied">>;

/** A location that a user names for input or results. */
function usersLocation(text: string): string {
  const location = locationOf(text);
  if (isOwnLocation(location)) throw new SlackqError("location_not_allowed", `${location} is among slackq's own files`);
  return location;
}

export function requireStorage({ home }: Storage): string {
  if (home !== undefined) return home;
  throw new SlackqError(
    "usage",
    "Input in place and a destination need --storage (SLACKQ_STORAGE), the same for this process and the workers.",
  );
}

export function destinationOf(to: DestinationOptions, varied: string[] = []): Destination {
  const { location, format = "jsonl", jobs = false, summary = false, ...rest } = to;
  if (!PART_FORMATS.some((known) => known === format)) {
    throw new SlackqError("usage", `The format of parts is one of ${PART_FORMATS.join(", ")}`);
  }
  requireJobsOrSummary({ jobs, summary });
  // Through JSON, as it will come back from Redis to be compared.
  const layout = JSON.parse(JSON.stringify({ ...rest, format, jobs, summary, varied })) as Layout;
  return { location: usersLocation(location), layout };
}

/** The name under which a batch holds the destination, whatever link led there, and whether it is in use. */
export async function inspectDestination(
  storage: Storage,
  location: string,
): Promise<{ destination: string; holdsParts: boolean }> {
  const destination = usersLocation(await storage.check(location));
  if (typeof (await storage.stat(location)) === "object") {
    throw new SlackqError("usage", `The destination ${location} is a file. Name a folder, which the parts go into.`);
  }
  for await (const { name } of storage.list(location))
    if (isPartOrManifest(name)) return { destination, holdsParts: true };
  return { destination, holdsParts: false };
}

function inputFile(location: string, label: string, { size, version }: StoredFile): InputFile {
  if (size === 0) throw unreadable(label, "it is empty");
  return { location, label, size, version };
}

/**
 * The files of input in place, by the same rules and in the same order as `solve` finds them.
 * The `destination` is left out, since it may lie among the input and hold this batch's own parts.
 */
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
