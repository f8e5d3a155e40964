// How clean rows wait in the window. The garbage collector copies each object that is there, so the cells that jobs
// have of their own lie on shelves, which many instances share and whose numbers are outside the heap.
import { AGENT_NAMES, type AgentName } from "../../../../model/choices.js";
import type { Cell } from "../cell.js";

const SHELF_NUMBERS = 4096;

interface Shelf {
  /** The table's columns that it holds. */
  columns: number[];
  /** For each row in turn: twice its number, plus 1 if it is B's, and then its cells. NaN stands for one of `others`. */
  numbers: Float64Array;
  filled: number;
  others: Cell[];
}

/** An agent's first row, and by column the cells that its jobs have of their own. */
export interface AgentRows {
  first: Cell[];
  lists: Cell[][];
}

/** The rows of one instance, all clean and one after another. */
export class HeldRows {
  /** Each agent's first row. */
  A: Cell[] | undefined = undefined;
  B: Cell[] | undefined = undefined;
  count = 0;
  #countOfB = 0;
  readonly #shelf: Shelf;
  readonly #firstNumber: number;
  readonly #firstOther: number;

  /** The instance `before` it can take no more rows from now on. */
  constructor(columns: number[], before: HeldRows | undefined) {
    // A shelf grows only for a large instance, and is freed with its last one.
    const hasRoom = before && before.#shelf.filled < 0.9 * SHELF_NUMBERS;
    this.#shelf = hasRoom
      ? before.#shelf
      : { columns, numbers: new Float64Array(SHELF_NUMBERS), filled: 0, others: [] };
    this.#firstNumber = this.#shelf.filled;
    this.#firstOther = this.#shelf.others.length;
  }

  add(cells: Cell[], agent: AgentName, row: number): void {
    const shelf = this.#shelf;
    const { columns, others } = shelf;
    if (agent === "A") this.A ??= cells.slice();
    else this.B ??= cells.slice();
    if (shelf.filled + columns.length >= shelf.numbers.length) {
      const grown = new Float64Array(2 * (shelf.filled + columns.length));
      grown.set(shelf.numbers);
      shelf.numbers = grown;
    }
    const { numbers } = shelf;
    const isB = agent === "B" ? 1 : 0;
    let at = shelf.filled;
    numbers[at++] = 2 * row + isB;
    for (let i = 0; i < columns.length; i++) {
      const cell = cells[columns[i]];
      if (typeof cell === "number" && !Number.isNaN(cell)) numbers[at++] = cell;
      else {
        numbers[at++] = NaN;
        others.push(cell);
      }
    }
    shelf.filled = at;
    this.count++;
    this.#countOfB += isB;
  }

  /** A's and B's. */
  byAgent(): (AgentRows | undefined)[] {
    const { columns, numbers, others } = this.#shelf;
    const ofA = this.A && withRoom(this.A, columns, this.count - this.#countOfB);
    const ofB = this.B && withRoom(this.B, columns, this.#countOfB);
    for (let a = 0, b = 0, at = this.#firstNumber, other = this.#firstOther; a + b < this.count;) {
      const isB = (numbers[at++] & 1) === 1;
      const { lists } = isB ? ofB! : ofA!;
      const job = isB ? b++ : a++;
      for (let i = 0; i < columns.length; i++) {
        const number = numbers[at++];
        lists[columns[i]][job] = Number.isNaN(number) ? others[other++] : number;
      }
    }
    return [ofA, ofB];
  }

  /** The rows again, for the careful reader. */
  rows(): { cells: Cell[]; row: number }[] {
    const { columns, numbers } = this.#shelf;
    const agents = this.byAgent();
    const jobs = AGENT_NAMES.map(() => 0);
    return Array.from({ length: this.count }, (_, at) => {
      const place = numbers[this.#firstNumber + at * (1 + columns.length)];
      const { first, lists } = agents[place % 2]!;
      const job = jobs[place % 2]++;
      return { cells: first.map((cell, column) => lists[column]?.[job] ?? cell), row: Math.floor(place / 2) };
    });
  }
}

function withRoom(first: Cell[], columns: number[], jobs: number): AgentRows {
  const lists = Array<Cell[]>(first.length);
  for (const column of columns) lists[column] = Array<Cell>(jobs);
  return { first, lists };
}
