import type { ReadingOptions } from "../formats/read/entries.js";
import { parseColumns } from "../formats/read/table/titles.js";
import { parseVariations } from "../formats/read/vary.js";
import type { Overrides } from "../model/choices.js";
import type { Adjustments } from "../shared/store/plan.js";

/** How to read and change instances, as the commands' flags spell it. */
export interface InputOptions extends Overrides {
  vary?: string[];
  encoding?: string;
  column?: string[];
}

/** From the library's `{ bound: [500, 1000] }` to the flags' `bound=500,1000`. */
export const asSpecs = (values: Record<string, unknown> = {}): string[] =>
  Object.entries(values).map(([name, value]) => `${name}=${String(value)}`);

export function readingOf({ encoding, column = [] }: InputOptions): ReadingOptions {
  return { charset: encoding, columns: parseColumns(column) };
}

export function adjustmentsOf(options: InputOptions): Adjustments {
  const { method, clock, interleave, effort, vary = [] } = options;
  return {
    reading: readingOf(options),
    overrides: { method, clock, interleave, effort },
    variations: parseVariations(vary),
  };
}
