// An instance can look sound and still be misread, because a column that we take for the user's own has a meaning.
// Each check here reports such a second reading as a fault, unless the user has said which column holds the field.
import { AGENT_NAMES, INSTANCE_SCALARS, quoted } from "../../../../model/fields.js";
import { textOf } from "../cell.js";
import type { Draft } from "./draft.js";
import { type Header, misspelt } from "../header.js";
import { jobNamesOf, listRowsOf, positionOf } from "./long.js";
import type { Row } from "../row.js";
import { columnFlag, keyOf, resembles } from "../titles.js";

const INSTANCE_TITLE =
  /^(s[cz][eé]nario|escenario|(test)?case|problem|run|experiment|trial|rep(licate|lication)?|dataset|variante?|inst(an[cz]\p{L}*)?|seed|simulation)s?(id|name|no|nr|number)?$/u;
const FACTOR_TITLE =
  /^(learning|ag(e)?ing|workload)?(fa[ck]tor(s|en)?|multipliers?|facteur)$|^(lernfaktor|pf|learning(curve|effect)?|pos(ition(al)?)?(effect|scal(e|ing)|adjustment|modifier))$/;

/** An own column, with what its title alone suggests. */
export interface OwnColumn {
  column: number;
  /** Its place in each row's own cells. */
  place: number;
  title: string;
  suggests: "instance" | "positionFactor" | undefined;
  /** The absent optional fields whose names it resembles or holds. */
  alike: string[];
}

export function ownColumnsOf(header: Header): OwnColumn[] {
  const absent = [...INSTANCE_SCALARS]
    .filter(([field, rule]) => rule.words && !header.settings.some((setting) => setting.field === field))
    .map(([field]) => field);
  return header.own.map((column, place) => {
    const key = keyOf(header.titles[column]);
    const alike = absent.filter(
      (field) => !(field in (header.columns ?? {})) && (resembles(key, field) || key.includes(field)),
    );
    const suggests = INSTANCE_TITLE.test(key) ? "instance" : FACTOR_TITLE.test(key) ? "positionFactor" : undefined;
    return { column, place, title: header.titles[column], suggests, alike };
  });
}

/** A title such as "methd" counts as a slip only above a value that the field can have, so "Clocks" may count clocks. */
export function checkSettings(draft: Draft, rows: Row[], { column, place, title, alike }: OwnColumn): void {
  for (const field of alike) {
    const { words } = INSTANCE_SCALARS.get(field)!;
    const row = rows.find(({ own }) => words?.includes(textOf(own[place]).toLowerCase()));
    if (row) draft.fault(row, column, `this column ${misspelt(title, field)}`, { path: field });
  }
}

/** Whether each of n jobs has a row for each of n positions, or the positions run as if so and names are no help. */
function isGrid(rows: Row[], place: number, isTitled: boolean): boolean {
  const size = Math.sqrt(rows.length);
  if (!Number.isInteger(size)) return false;
  const positions = rows.map((row) => positionOf(row.own[place]));
  const first = positions.includes(0) ? 0 : 1;
  if (!positions.every((position) => position < first + size)) return false;
  const names = jobNamesOf(rows);
  const pairs = new Set(positions.map((position, i) => `${position} ${names[i]}`));
  if (pairs.size === rows.length && new Set(names).size === size) return true;
  const runs =
    positions.every((position, i) => position === first + (i % size)) ||
    positions.every((position, i) => position === first + Math.floor(i / size));
  return runs && (isTitled || names[0] === "");
}

export function checkPositions(draft: Draft, rows: Row[], { column, place, title, suggests }: OwnColumn): void {
  if (suggests || draft.header.columns?.position === "" || Number.isNaN(positionOf(rows[0].own[place]))) return;
  const isTitled = column === draft.header.at.position;
  const lists = AGENT_NAMES.map((agent) => listRowsOf(rows, agent));
  const longest = lists[0].length >= lists[1].length ? lists[0] : lists[1];
  if (longest.length < 4 || !lists.every((list) => isGrid(list, place, isTitled))) return;
  const wayOut = isTitled
    ? 'give the rows of a job the same name in a column "job", or use --column job=TITLE'
    : `rename this column to "position", or use ${columnFlag("position", title)}`;
  const cause =
    `the table can have a row for each job and position. If so, ${wayOut}. ` +
    (lists[0].length === lists[1].length
      ? `If the column tells instances apart, use ${columnFlag("instance", title)}. `
      : "") +
    `If each row is a job of its own, use ${columnFlag("position", "")}`;
  draft.fault(longest[1], column, cause);
}

/** Factors start at 1, move one way, and are the same for both agents. */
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

export function checkFactors(draft: Draft, rows: Row[], own: OwnColumn): void {
  const { at, columns } = draft.header;
  if (at.positionFactor >= 0 || columns?.positionFactor === "") return;
  // Read apart from the notation, since a column that may be the user's own is no evidence on the file's numbers.
  const numberOf = (row: Row): number => Number(textOf(row.own[own.place]).replace(",", ".") || NaN);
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

/** Factors go by the order of the rows, which a column of positions may contradict. */
export function checkFactorOrder(draft: Draft, rows: Row[]): void {
  const { at, own, columns } = draft.header;
  if (at.position < 0 || at.positionFactor < 0 || columns?.position === "") return;
  for (const agent of AGENT_NAMES) {
    const jobs = listRowsOf(rows, agent).filter((row) => row.positionFactor !== undefined);
    const positions = jobs.map((row) => positionOf(row.own[own.indexOf(at.position)]));
    const isOrder = new Set(positions).size === jobs.length && positions.every((position) => position <= jobs.length);
    const early = positions.findIndex((position, i) => position < positions[i - 1]);
    if (!isOrder || early < 0) continue;
    const cause =
      "a position factor can belong to this position, or to the row's place among its agent's rows. " +
      `Sort the rows by position for the first, or use ${columnFlag("position", "")} for the second`;
    draft.fault(jobs[early], at.position, cause);
  }
}
