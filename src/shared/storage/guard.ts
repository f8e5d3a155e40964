import { readlink, realpath } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { SlackqError } from "../../model/errors.js";
import { ifMissing } from "./folder-errors.js";
import { isS3, isWithin, locationOf } from "./location.js";

/** Linux's own limit. */
const MOST_LINKS = 40;

/** Like `realpath`, but also for a path that does not exist yet, and for a link to one. */
async function realPathOf(path: string, links = { left: MOST_LINKS }): Promise<string> {
  const real = await realpath(path).catch(ifMissing);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const parent = await realPathOf(dirname(path), links);
  const last = join(parent, basename(path));
  const target = await readlink(last).catch(() => undefined);
  if (target === undefined) return last;
  if (links.left-- === 0) throw Object.assign(new Error("too many links"), { code: "ELOOP" });
  // `join` would cancel "link/.." by name, where the system follows the link first.
  return realPathOf(isAbsolute(target) ? target : parent + sep + target, links);
}

/** Keeps a process below its own --storage and --allow-location, whatever a batch asks for. */
export class Guard {
  readonly home: string | undefined;
  readonly #further: string[];
  readonly #roots: string[];

  constructor(storage: string | undefined, allowed: readonly string[]) {
    this.home = storage === undefined ? undefined : locationOf(storage);
    this.#further = allowed.map(locationOf);
    this.#roots = this.home === undefined ? this.#further : [this.home, ...this.#further];
  }

  /** Gives the location with its links resolved, which is the one to open. Nothing is cached: links can change. */
  async admit(location: string): Promise<string> {
    const canonical = locationOf(location);
    const named = this.#roots.find((root) => isWithin(canonical, root));
    if (isS3(canonical)) {
      if (named && canonical === location) return location;
      throw this.#refusal(location, "is not allowed");
    }
    // The root is resolved once, so that if it is a link and is switched just now, the path does not seem to leave it.
    const realRoot = named && (await realPathOf(named));
    const real = await realPathOf(realRoot ? join(realRoot, relative(named, canonical)) : canonical).catch(
      (error: unknown) => {
        // The refusal of a path elsewhere must not tell what is there.
        throw named ? error : this.#refusal(location, "is not allowed");
      },
    );
    if (realRoot && isWithin(real, realRoot)) return real;
    for (const root of this.#roots.filter((root) => !isS3(root))) {
      if (isWithin(real, root) || isWithin(real, await realPathOf(root).catch(() => root))) return real;
    }
    throw this.#refusal(location, named ? "leads through a link to a place that is not allowed" : "is not allowed");
  }

  /** For removals: an allowed location itself may hold much that is not slackq's. */
  refuseRoot(location: string): void {
    if (this.#roots.includes(locationOf(location))) throw this.#refusal(location, "may not be removed as a whole");
  }

  #refusal(location: string, fault: string): SlackqError {
    const storage = this.home === undefined ? "no --storage" : `--storage ${this.home}`;
    const further = this.#further.map((root) => `--allow-location ${root}`).join(", ") || "no --allow-location";
    return new SlackqError(
      "location_not_allowed",
      `${location} ${fault}: this process has ${storage} and ${further}. ` +
        "Give every process the same --storage, and name any other place with --allow-location",
    );
  }
}
