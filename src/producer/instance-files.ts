import { z } from "zod";
import type { ReadingOptions } from "../formats/read/entries.js";
import { collectNotices } from "../formats/read/notices.js";
import type { EntryStream } from "../model/entry.js";
import { isRecord } from "../model/rules.js";
import { checkInstance } from "../model/instance-check.js";
import type { Instance } from "../model/instance.js";
import { withOrigin } from "../model/origin.js";
import { asSpecs, readingOf } from "./adjustments.js";
import { checked } from "./checked.js";

const PATHS_RULE = "readInstances takes a path, or a list of paths";
const OPTIONS_RULE =
  "the options of readInstances are encoding (text), columns (texts by field) and onNotice (a function)";

const pathsSchema = z.union([z.string(), z.array(z.string()).min(1, PATHS_RULE)], PATHS_RULE);
const optionsSchema = z.strictObject(
  {
    encoding: z.string(OPTIONS_RULE).optional(),
    columns: z.record(z.string(), z.string(OPTIONS_RULE), OPTIONS_RULE).optional(),
    onNotice: z.custom<(message: string) => void>((value) => typeof value === "function", OPTIONS_RULE).optional(),
  },
  OPTIONS_RULE,
);

/** What `readInstances` gives. `submit` takes its entries, and so leaves the parsing to the workers. */
export class InstanceFiles implements AsyncIterable<Instance> {
  readonly #paths: string[];
  readonly #reading: ReadingOptions;
  readonly #onNotice: ((message: string) => void) | undefined;

  constructor(paths: unknown, options: unknown) {
    const { encoding, columns, onNotice } = checked(optionsSchema, options);
    this.#paths = [checked(pathsSchema, paths)].flat();
    this.#reading = readingOf({ encoding, column: asSpecs(columns) });
    this.#onNotice = onNotice;
  }

  /** The notices grow as the entries are read. */
  read(): { entries: EntryStream; notices: string[] } {
    const { notices, onNotice } = collectNotices(this.#onNotice);
    return { entries: this.#entries(onNotice), notices };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Instance, void> {
    const { parseEntry } = await import("../formats/read/parse-entry.js");
    for await (const group of this.read().entries) {
      for (const entry of group) {
        const place = { file: entry.file, line: entry.line };
        const parsed = parseEntry(entry);
        if ("error" in parsed) {
          const { error, errors, ...identity } = parsed;
          yield withOrigin(identity, { ...place, faults: { error, ...(errors && { errors }) } }) as Instance;
        } else if (isRecord(parsed.instance)) yield withOrigin(parsed.instance, place) as Instance;
        else {
          const checkedValue = checkInstance(parsed.instance);
          yield withOrigin({}, { ...place, faults: checkedValue.error && checkedValue }) as Instance;
        }
      }
    }
  }

  /** The readers are loaded only now, so that a program that only solves does not wait for them. */
  async *#entries(onNotice: (message: string) => void): EntryStream {
    const { resolveInputs } = await import("../formats/read/inputs.js");
    const { readInputs } = await import("../formats/read/entries.js");
    yield* readInputs(await resolveInputs(this.#paths), { ...this.#reading, onNotice });
  }
}
