import type { Entry, EntryStream } from "../../model/entry.js";
import type { Varied } from "../../model/result.js";
import { keyOf, looseKeyOf } from "../../formats/read/spellings.js";
import { identityOf } from "../../formats/read/identity.js";
import { readDraft } from "../../formats/read/json/fast/read-fast.js";

const SHORT_INSTANCE_BYTES = 4096;

/** An instance, and which results it has been given. */
export interface PairedInstance {
  place: number;
  entry: Entry;
  id: string | number | undefined;
  /** The combinations of varied values that have a result. */
  taken: Set<string>;
}

/** What a result says about where it belongs. */
export interface Address {
  index?: number;
  id?: string | number;
  varied?: Varied;
}

/** Reading a short instance whole by the fast way takes a fifth of the time of the search for its id. */
function idOf(entry: Entry): PairedInstance["id"] {
  return ((entry.text.length < SHORT_INSTANCE_BYTES && readDraft(entry.text)?.instance) || identityOf(entry)).id;
}

function combinationOf(varied: Varied | undefined): string {
  return varied
    ? JSON.stringify(
        Object.keys(varied)
          .sort()
          .map((path) => [path, varied[path]]),
      )
    : "";
}

/**
 * Finds each result's instance, reading ahead no further than it must. It holds the instances that still wait for a
 * result, so results in input order take constant memory. Varied results keep all, as more of theirs may follow.
 */
export class Pairing {
  private readonly source: AsyncIterator<Entry[]>;
  private readonly byPlace = new Map<number, PairedInstance>();
  /** By the loose key. */
  private readonly byId = new Map<string, Set<PairedInstance>>();
  /** For each combination, its values and how many results have had it. */
  private readonly combinations = new Map<string, { varied: Varied | undefined; results: number }>();
  private instances = 0;
  private results = 0;
  private unreadable = 0;

  /** `expected` are combinations that every instance must have, besides those that the results show. */
  constructor(entries: EntryStream, expected: Iterable<Varied> = []) {
    this.source = entries[Symbol.asyncIterator]();
    for (const varied of expected) this.combinations.set(combinationOf(varied), { varied, results: 0 });
  }

  /** By index unless the ids disagree; else by id; else, where one side has no id, by place. */
  async take({ index, id, varied }: Address): Promise<PairedInstance | undefined> {
    const combination = combinationOf(varied);
    const seen = this.combinations.get(combination) ?? { varied, results: 0 };
    this.combinations.set(combination, seen);
    const key = looseKeyOf(id);
    // The index of a varied result counts combinations too, so it does not name an instance.
    const indexed = index !== undefined && varied === undefined;
    const place = indexed ? index : seen.results + (varied ? 0 : this.unreadable);
    seen.results++;
    const isInTurn = index === this.results++;

    const atPlace = async (): Promise<PairedInstance | undefined> => {
      while (this.instances <= place && (await this.readMore()));
      const slot = this.byPlace.get(place);
      const own = looseKeyOf(slot?.id);
      const agrees = key === undefined || own === undefined || own === key;
      return agrees && !slot?.taken.has(combination) ? slot : undefined;
    };
    let slot = indexed || isInTurn ? await atPlace() : undefined;
    if (!slot && key !== undefined) slot = await this.withId(keyOf(id), key, combination);
    slot ??= await atPlace();
    slot?.taken.add(combination);
    if (slot && varied === undefined) this.forget(slot);
    return slot;
  }

  /** A result that cannot be read still fills a place. */
  skip(): void {
    this.unreadable++;
  }

  /** What is still without a result, once all results have been taken. */
  async *leftOver(): AsyncIterable<{ slot: PairedInstance; varied: Varied | undefined }> {
    if (this.combinations.size === 0) this.combinations.set("", { varied: undefined, results: 0 });
    do {
      for (const slot of this.byPlace.values()) {
        this.forget(slot);
        for (const [combination, { varied }] of this.combinations) {
          if (!slot.taken.has(combination)) yield { slot, varied };
        }
      }
    } while (await this.readMore());
  }

  /** An id that is the very same comes before one that a spreadsheet may have changed. */
  private async withId(
    key: string | undefined,
    looseKey: string,
    combination: string,
  ): Promise<PairedInstance | undefined> {
    let alike: PairedInstance | undefined;
    do {
      for (const slot of this.byId.get(looseKey) ?? []) {
        if (slot.taken.has(combination)) continue;
        if (keyOf(slot.id) === key) return slot;
        alike ??= slot;
      }
    } while (await this.readMore());
    return alike;
  }

  private forget(slot: PairedInstance): void {
    this.byPlace.delete(slot.place);
    const key = looseKeyOf(slot.id) ?? "";
    const namesakes = this.byId.get(key);
    if (namesakes?.delete(slot) && namesakes.size === 0) this.byId.delete(key);
  }

  private async readMore(): Promise<boolean> {
    const next = await this.source.next();
    if (next.done) return false;
    for (const entry of next.value) {
      const slot: PairedInstance = { place: this.instances++, entry, id: idOf(entry), taken: new Set() };
      this.byPlace.set(slot.place, slot);
      const key = looseKeyOf(slot.id);
      if (key !== undefined) this.byId.set(key, (this.byId.get(key) ?? new Set<PairedInstance>()).add(slot));
    }
    return true;
  }
}
