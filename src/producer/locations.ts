// Checks the places in storage that a submission names.
import { type Layout, requireJobsOrSummary } from "../formats/write/render.js";
import { PART_FORMATS } from "../model/choices.js";
import { SlackqError } from "../model/errors.js";
import { locationOf } from "../shared/storage/location.js";
import type { Storage } from "../shared/storage/storage.js";
import { isOwnLocation } from "../shared/store/batch-folder.js";
import { type Destination, isPartOrManifest } from "../shared/store/plan.js";

export type DestinationOptions = { location: string } & Partial<Omit<Layout, "varied">>;

/** A location that a user names for input or results. */
export function usersLocation(text: string): string {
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
export async function lookAt(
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
