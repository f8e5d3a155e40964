import type { AgentName } from "../../../model/choices.js";
import { spellsMissing } from "../spellings.js";
import { type Cell, cellAt, type RowMarks, textOf } from "./cell.js";
import type { Header } from "./header.js";

/** People and SAS put these for "no number". As names they stay what they are. */
const DASH = /^[-–—.]$/;

/** Tells a missing value from a name that is spelt like one, such as NA, by how the table writes its other cells. */
export class MissingValues {
  /** A writer that puts every text in quotes, as R does, leaves them off only where a value is missing. */
  quotesText = false;
  /** The table names the instance in every row, so that none of its cells can mean "as above". */
  repeatsInstance = false;
  private readonly lastNamed: { instance: string; agent?: AgentName } = { instance: "" };
  /** Those that the table has used where only a missing value can be meant. */
  readonly spellings = new Set(["\\N"]);
  private readonly at: Pick<Header["at"], "instance" | "position">;

  constructor(at: MissingValues["at"]) {
    this.at = at;
  }

  /** For a cell that cannot hold free text. */
  isEmpty(cell: Cell): boolean {
    if (cell === "") return true;
    if (typeof cell !== "string") return false;
    if (!spellsMissing(cell)) return DASH.test(cell);
    this.spellings.add(cell);
    return true;
  }

  /** A text such as NA is kept, unless the table shows that this is how it spells a missing value. */
  readText(cells: Cell[], column: number, marks: RowMarks | undefined): string {
    const text = textOf(cellAt(cells, column));
    if (!spellsMissing(text) || marks?.quoted?.[column]) return text;
    return this.quotesText || this.spellings.has(text) ? "" : text;
  }

  /** An instance's NA is also kept where it cannot mean "as above": nothing is above, or names are repeated. */
  readInstance(cells: Cell[], agent: AgentName | undefined, marks: RowMarks | undefined): string {
    const column = this.at.instance;
    const text = textOf(cellAt(cells, column));
    const last = this.lastNamed;
    if (spellsMissing(text)) {
      const isName = !this.quotesText && text !== "\\N" && (last.instance === "" || this.repeatsInstance);
      if (!isName && this.readText(cells, column, marks) === "") return "";
    } else if (agent && agent === last.agent && text !== "" && text === last.instance) this.repeatsInstance = true;
    if (agent && text !== "") [last.instance, last.agent] = [text, agent];
    return text;
  }

  /** Once an instance is whole: drops a name that has since stood for a missing value, or that an agent repeats. */
  dropMissingNames(rows: { agent: AgentName | undefined; name: string; mayLackName: boolean }[]): void {
    const doubtful = rows.filter((row) => row.mayLackName);
    if (doubtful.length === 0) return;
    const keys = doubtful.map(({ agent, name }) => `${agent} ${name}`);
    const seen = new Set<string>();
    const repeated = new Set(this.at.position < 0 ? keys.filter((key) => seen.has(key) || !seen.add(key)) : []);
    for (const [i, row] of doubtful.entries()) if (this.spellings.has(row.name) || repeated.has(keys[i])) row.name = "";
  }
}
