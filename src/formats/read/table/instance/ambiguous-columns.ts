// An instance can look sound and still be misread, if a column that we take for the user's own has a meaning. Each
// check here makes such an ambiguity a fault, unless the user has said with `--column` which column holds the field.
import { AGENT_NAMES } from "../../../../model/choices.js";
import { type InputField, INSTANCE_FIELDS } from "../../../../model/fields.js";
import { quoted } from "../../../../model/rules.js";
import { spellsMissing } from "../../spellings.js";
import { type Cell, textOf } from "../cell.js";
import { type Header, misspelt } from "../header.js";
import { type Row } from "../row.js";
import { columnFlag, isReserved, keyOf, resembles } from "../titles.js";
import type { InstanceDraft } from "./draft.js";
import { jobNamesOf, listRowsOf, positionCell, positionOf } from "./long.js";

const INSTANCE_TITLE =
  /^(s[cz][eé]nario|escenario|(test)?case|problem|run|experiment|trial|rep(licate|lication)?|dataset|variante?|inst(an[cz]\p{L}*)?|seed|simulation)s?(id|name|no|nr|number)?$/u;
const FACTOR_TITLE =
  /^(learning|ag(e)?ing|workload)?(fa[ck]tor(s|en)?|multipliers?|facteur)$|^(lernfaktor|pf|learning(curve|effect)?|pos(ition(al)?)?(effect|scal(e|ing)|adjustment|modifier))$/;

/** The index of pandas, which holds the keys of tables that were put together. In CSV, it has no title. */
const INDEX_TITLE = /^(index(level|number)|level|unnamed)\d$/;
const SUGGESTIONS = [
  ["instance", INSTANCE_TITLE],
  ["positionFactor", FACTOR_TITLE],
  ["index", INDEX_TITLE],
] as const;

/** An own column, with what its title alone suggests. */
export interface OwnColumn {
  column: number;
  /** Its index in each row's `own`. */
  place: number;
  title: string;
  suggests: (typeof SUGGESTIONS)[number][0] | undefined;
  /** The fields of words that the table lacks, and whose titles this one resembles or contains. */
  alike: InputField[];
}

export function ownColumnsOf({ own, titles, fields, columns = {} }: Header): OwnColumn[] {
  const absent = INSTANCE_FIELDS.filter(
    (field) =>
      field.words &&
      isReserved(field.title) &&
      !(field.title in columns) &&
      !fields.some((other) => other.field === field),
  );
  return own.map((column, place) => {
    const key = keyOf(titles[column]);
    const alike = absent.filter(({ title }) => resembles(key, title) || key.includes(title));
    const suggests = column === 0 && key === "" ? "index" : SUGGESTIONS.find(([, title]) => title.test(key))?.[0];
    return { column, place, title: titles[column], suggests, alike };
  });
}

/** A title such as "methd" is a misspelling only above values that the field can have, so "Clocks" may count clocks. */
export function checkMisspeltTitle(
  draft: InstanceDraft,
  rows: Row[],
  { column, place, title, alike }: OwnColumn,
): void {
  for (const { title: field, words } of alike) {
    const isWord = ({ own }: Row): boolean => words!.includes(textOf(own[place]).toLowerCase());
    const filled = rows.filter(({ own }) => own[place] !== "" && !spellsMissing(textOf(own[place])));
    const row = resembles(keyOf(title), field) || filled.every(isWord) ? filled.find(isWord) : undefined;
    if (row) draft.fault(row, column, `this column ${misspelt(title, field)}`, { path: field });
  }
}

/** Whether the rows are n jobs times n positions. Names show that even if a few are lacking; else the order must. */
function isGrid(rows: Row[], place: number, isTitled: boolean): boolean {
  const size = Math.ceil(Math.sqrt(rows.length));
  if (rows.length <= size * (size - 1)) return false;
  const positions = rows.map((row) => positionOf(row.own[place]));
  const first = positions.includes(0) ? 0 : 1;
  if (!positions.every((position) => position < first + size)) return false;
  const names = jobNamesOf(rows);
  const pairs = new Set(positions.map((position, i) => `${position} ${names[i]}`));
  if (pairs.size === rows.length && new Set(names).size === size) return true;
  const runs =
    positions.every((position, i) => position === first + (i % size)) ||
    positions.every((position, i) => position === first + Math.floor(i / size));
  return runs && rows.length === size * size && (isTitled || names[0] === "");
}

/** A column that numbers each job's rows from 1 to n may be the positions of a long table. */
export function checkPositions(draft: InstanceDraft, rows: Row[], { column, place, title, suggests }: OwnColumn): void {
  if ((suggests && suggests !== "index") || draft.header.columns?.position === "") return;
  if (rows[0].own[place] !== "" && Number.isNaN(positionOf(rows[0].own[place]))) return;
  const isTitled = column === draft.header.at.position;
  const lists = AGENT_NAMES.map((agent) => listRowsOf(rows, agent));
  // An agent whose workloads are the same in every position may leave the column empty, if names show the other's grid.
  const filled = lists.filter((list) => list[0]?.name === "" || list.some(({ own }) => own[place] !== ""));
  const [longest = []] = filled.toSorted((a, b) => b.length - a.length);
  if (longest.length < 4 || !filled.every((list) => isGrid(list, place, isTitled))) return;
  const remedy = isTitled
    ? 'give the rows of a job the same name in a column "job", or use --column job=TITLE'
    : `rename this column to "position", or use ${columnFlag("position", title)}`;
  const cause =
    `the table can have a row for each job and position. If so, ${remedy}. ` +
    (lists[0].length === lists[1].length || lists[1].length === 0
      ? `If the column tells instances apart, use ${columnFlag("instance", title)}. `
      : "") +
    `If each row is a job of its own, use ${columnFlag("position", "")}`;
  draft.fault(longest[1], column, cause);
}

/** Not through `Notation`, which must not learn the file's decimal mark from a column of the user's own. */
function ownNumberOf(cell: Cell): number {
  const text = textOf(cell).replace(",", ".");
  return Number(text.replace(/\s?%$/, "e-2") || NaN);
}

/** Factors of learning or ageing start at 1, and only fall or only rise. */
function runsAsFactors(factors: number[]): boolean {
  const steps = factors.slice(1).map((factor, i) => factor - factors[i]);
  return factors[0] === 1 && (steps.every((step) => step <= 0) || steps.every((step) => step >= 0));
}

/** The stricter test for a column whose title says nothing: each step moves, and both agents have the same factors. */
function looksLikeFactors([a, b]: number[][]): boolean {
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  const direction = Math.sign(longer[1] - 1);
  return (
    shorter.length > 1 &&
    longer.length > 2 &&
    longer[0] === 1 &&
    longer.every((factor, i) => i === 0 || (factor < 2 && (factor - longer[i - 1]) * direction > 0)) &&
    shorter.every((factor, i) => factor === longer[i])
  );
}

export function checkFactors(draft: InstanceDraft, rows: Row[], own: OwnColumn): void {
  const { at, columns } = draft.header;
  if (at.positionFactor >= 0 || columns?.positionFactor === "") return;
  const numberOf = (row: Row): number => ownNumberOf(row.own[own.place]);
  const isTitled = own.suggests === "positionFactor";
  if (!isTitled && numberOf(rows[0]) !== 1) return;
  const lists = AGENT_NAMES.map((agent) => listRowsOf(rows, agent));
  const row = lists.flat().find((job) => numberOf(job) > 0 && numberOf(job) !== 1);
  if (!row || !(isTitled || looksLikeFactors(lists.map((list) => list.map(numberOf))))) return;
  const cause =
    `${quoted(own.title)} can be the position factors. If so, rename it to "positionFactor", or use ` +
    `${columnFlag("positionFactor", own.title)}. If it is a column of your own, use ${columnFlag("positionFactor", "")}`;
  draft.fault(row, own.column, cause);
}

/** Factors go by the order of the rows. A column of positions in another order leaves it open which was meant. */
export function checkFactorOrder(draft: InstanceDraft, rows: Row[]): void {
  const { at, columns } = draft.header;
  if (at.position < 0 || at.positionFactor < 0 || columns?.position === "") return;
  for (const agent of AGENT_NAMES) {
    const jobs = listRowsOf(rows, agent).filter((row) => row.positionFactor !== undefined);
    const positions = jobs.map((row) => positionOf(positionCell(draft, row)));
    const isOrder = new Set(positions).size === jobs.length && positions.every((position) => position <= jobs.length);
    const early = positions.findIndex((position, i) => position < positions[i - 1]);
    if (!isOrder || early < 0) continue;
    const byRow = jobs.map((row) => draft.peekNumber(row.positionFactor));
    const byPosition = [...byRow.keys()].sort((a, b) => positions[a] - positions[b]).map((i) => byRow[i]);
    if (byRow.every((factor, i) => factor === byPosition[i])) continue;
    if (runsAsFactors(byRow) && !runsAsFactors(byPosition)) continue;
    const cause =
      "a position factor can belong to this position, or to the row's place among its agent's rows. " +
      `Sort the rows by position for the first, or use ${columnFlag("position", "")} for the second`;
    draft.fault(jobs[early], at.position, cause);
  }
}
