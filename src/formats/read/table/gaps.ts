import type { AgentName } from "../../../model/choices.js";
import { spellsMissing } from "../spellings.js";
import { type Cell, cellAt, type RowMarks, textOf } from "./cell.js";
import type { Header } from "./header.js";

interface NamedRow {
  agent: AgentName | undefined;
  name: string;
  mayLackName: boolean;
}

/** People and SAS put these for "no number". As names they stay what they are. */
const DASH = /^[-–—.]$/;

/** Tells a missing value from a name that is spelt like one, by what the table has shown of its habits. */
export class Gaps {
  /** A writer that puts every text in quotes, as R does, leaves bare only what is missing. */
  quotesText = false;
  private repeatsInstance = false;
  private readonly lastNamed: { instance: string; agent?: AgentName } = { instance: "" };
  /** The spellings that the table has used where only a missing value can be meant. */
  private readonly missing = new Set(["\\N"]);
  private readonly header: Header;

  constructor(header: Header) {
    this.header = header;
  }

  /** Once an instance is whole: drops names that the table has since used for a missing value, or that an agent repeats. */
  dropMissingNames(rows: NamedRow[]): void {
    if (!rows.some((row) => row.mayLackName)) return;
    const doubtful = rows.filter((row) => row.mayLackName);
    const keys = doubtful.map(({ agent, name }) => `${agent} ${name}`);
    const seen = new Set<string>();
    const repeated = new Set(this.header.at.position < 0 ? keys.filter((key) => seen.has(key) || !seen.add(key)) : []);
    for (const [i, row] of doubtful.entries()) if (this.missing.has(row.name) || repeated.has(keys[i])) row.name = "";
  }

  /** For a cell that holds no free text. */
  isEmpty(cell: Cell): boolean {
    if (cell === "") return true;
    if (typeof cell !== "string") return false;
    if (!spellsMissing(cell)) return DASH.test(cell);
    this.missing.add(cell);
    return true;
  }

  /** A text such as NA is a name, unless the table shows that this is how it spells a missing value. */
  readName(cells: Cell[], column: number, marks: RowMarks | undefined): string {
    const text = textOf(cellAt(cells, column));
    if (!spellsMissing(text) || marks?.quoted?.[column]) return text;
    return this.quotesText || this.missing.has(text) ? "" : text;
  }

  /** Nor can NA mean "as above" where nothing is above, or where the table repeats its instances' names. */
  readInstance(cells: Cell[], agent: AgentName | undefined, marks: RowMarks | undefined): string {
    const column = this.header.at.instance;
    const text = textOf(cellAt(cells, column));
    const last = this.lastNamed;
    if (spellsMissing(text)) {
      const isName = !this.quotesText && text !== "\\N" && (last.instance === "" || this.repeatsInstance);
      if (!isName && this.readName(cells, column, marks) === "") return "";
    } else
      this.repeatsInstance ||= agent !== undefined && agent === last.agent && text !== "" && text === last.instance;
    if (agent && text !== "") [last.instance, last.agent] = [text, agent];
    return text;
  }
}
