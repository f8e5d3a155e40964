// Tables that are not joined may still be the parts of one. An id that comes up in two of them is the sign of it.
// Conversely, tables that are joined may write one id in two ways.
import type { Entry } from "../../../model/entry.js";
import { quoted } from "../../../model/rules.js";
import { QUOTE } from "../json/scanner.js";
import { BUCKETS, Partition, type Partitioner } from "./partition.js";
import { type Part, scopeOf } from "./parts.js";
import type { Scratch, SpilledRun } from "./scratch.js";

/** Loading ids takes several times their bytes. */
export const ID_RUN_BYTES = 2 * 2 ** 20;

const ID_START = '{"id":"';
const BACKSLASH = 0x5c;

/** As JSON. A table's instance has its id first, so it need not be parsed. */
function idOf({ text }: Entry): string | undefined {
  if (text.toString("latin1", 0, ID_START.length) !== ID_START) return undefined;
  let end = ID_START.length;
  while (end < text.length && text[end] !== QUOTE) end += text[end] === BACKSLASH ? 2 : 1;
  return text.toString("utf8", ID_START.length - 1, end + 1).normalize();
}

/** Notes the ids of a table's instances. Under other `keys`, the same id is meant to be another instance. */
export async function noteIds(ids: Partitioner<string>, entries: Entry[], table: string, part: Part): Promise<void> {
  const scope = scopeOf(part);
  for (const entry of entries) {
    const id = idOf(entry);
    if (id === undefined) continue;
    ids.begin(`${scope}\n${id}`, table);
    ids.end();
  }
  if (ids.isFull) await ids.spill();
}

/** The notice, if one is due. It names the least of the ids, so that it does not depend on how they were spilled. */
export async function findRepeatedIds(scratch: Scratch, runs: SpilledRun[]): Promise<string | undefined> {
  const partition = await Partition.open<string>(scratch, runs, [0, BUCKETS]);
  const { tables } = partition;
  if (new Set(tables).size < 2) return undefined;
  let count = 0;
  let least: { key: string; one: string; other: string } | undefined;
  for await (const { records } of partition.loads(ID_RUN_BYTES)) {
    for (const [key, places] of records) {
      const [one, other] = [tables[places[0]], tables[places.at(-2)!]];
      if (one === other) continue;
      count++;
      if (!least || key < least.key) least = { key, one, other };
    }
  }
  if (!least) return undefined;
  const id = JSON.parse(least.key.slice(least.key.indexOf("\n"))) as string;
  const more =
    count > 1 ? `, and ${(count - 1).toLocaleString("en")} more ${count > 2 ? "ids come" : "id comes"} up twice` : "";
  return (
    `The instance ${quoted(id)} is in both ${least.one} and ${least.other}${more}. Each table was read on its own. ` +
    "If their rows belong together, use --join-files"
  ).replace(/\p{Cs}/gu, "");
}

/** Two ids that are one number. A tool that guesses each part's types for itself writes 007 as 7 in one, or 7 as 7.0. */
export function findRespeltId(ids: string[]): [string, string] | undefined {
  const numbers = new Map<string, string>();
  for (const id of ids) {
    const number = /^0*(\d{1,30})(?:\.0{1,30})?$/.exec(id)?.[1];
    if (number === undefined) continue;
    if (numbers.has(number)) return [numbers.get(number)!, id];
    numbers.set(number, id);
  }
  return undefined;
}
