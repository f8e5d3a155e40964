// An instance can look sound and still be misread, because a column that we take for the user's own has a meaning.
// Each check here reports such a second reading as a fault, unless the user has said which column holds the field.
import { AGENT_NAMES } from "../../../../model/choices.js";
import { INSTANCE_SCALARS } from "../../../../model/fields.js";
import { spellsMissing } from "../../spellings.js";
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

/** A title such as "methd" counts as a slip only above values that the field can have, so "Clocks" may count clocks. */
export function checkSettings(draft: Draft, rows: Row[], { column, place, title, alike }: OwnColumn): void {
  for (const field of alike) {
    const { words } = INSTANCE_SCALARS.get(field)!;
    const isWord = ({ own }: Row): boolean => words!.includes(textOf(own[place]).toLowerCase());
    const filled = rows.filter(({ own }) => own[place] !== "" && !spellsMissing(textOf(own[place])));
    const row = resembles(keyOf(title), field) || filled.every(isWord) ? filled.find(isWord) : undefined;
    if (row) draft.fault(row, column, `this column ${misspelt(title, field)}`, { path: field });
  }
}

/** Whether n jobs have rows for n positions, but for a few, or the positions run as if so and names are no help. */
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

export function checkPositions(draft: Draft, rows: Row[], { column, place, title, suggests }: OwnColumn): void {
  if (suggests || draft.header.columns?.position === "") return;
  if (rows[0].own[place] !== "" && Number.isNaN(positionOf(rows[0].own[place]))) return;
  const isTitled = column === draft.header.at.position;
  const lists = AGENT_NAMES.map((agent) => listRowsOf(rows, agent));
  // An agent whose workloads are the same in every position may leave the column empty, if names show the other's grid.
  const filled = lists.filter((list) => list[0]?.name === "" || list.some(({ own }) => own[place] !== ""));
  const [longest = []] = filled.toSorted((a, b) => b.length - a.length);
  if (longest.length < 4 || !filled.every((list) => isGrid(list, place, isTitled))) return;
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
