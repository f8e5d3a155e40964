import { quoted } from "../../../model/rules.js";
import { columnOf, type Header } from "./header.js";

const REASONS = {
  title: "above the header",
  units: "with no numbers, under the header",
  header: "with the header again",
  note: "with a note and no job",
  summary: "with a total or another summary",
};

export type Reason = keyof typeof REASONS;

const MOST_LISTED = 8;

/** The first few places, and how many there are. */
interface Places {
  first: string[];
  count: number;
  toMessage(list: string, count: number): string;
}

/** Gathers what a file's reader passed over, to say each kind once however often it occurs. */
export class Skipped {
  private readonly kinds = new Map<string, Places>();

  row(header: Header, row: number, reason: Reason): void {
    const noun = header.isRecords ? "record" : "row";
    this.add(header, reason, String(row), (list, count) => {
      return `skipped ${noun}${count > 1 ? "s" : ""} ${list}, ${REASONS[reason]}`;
    });
  }

  columns(header: Header, columns: number[]): void {
    for (const column of columns) this.add(header, "columns", columnOf(header, column), (list) => `ignored ${list}`);
  }

  sheet(name: string, reason: string): void {
    this.add(
      undefined,
      reason,
      quoted(name),
      (list, count) => `skipped sheet${count > 1 ? "s" : ""} ${list}, ${reason}`,
    );
  }

  /** A reading that is the likelier one by far, but that the user should know of. */
  remark(header: Header, place: string, toMessage: Places["toMessage"]): void {
    this.add(header, toMessage("", 0), place, toMessage);
  }

  private add(header: Header | undefined, kind: string, place: string, toMessage: Places["toMessage"]): void {
    const start = header?.sheet === undefined ? "" : `on sheet ${quoted(header.sheet)}, `;
    let places = this.kinds.get(start + kind);
    if (!places) {
      places = { first: [], count: 0, toMessage: (list, count) => start + toMessage(list, count) };
      this.kinds.set(start + kind, places);
    }
    if (places.first.includes(place)) return;
    if (places.count++ < (kind === "columns" ? 5 * MOST_LISTED : MOST_LISTED)) places.first.push(place);
  }

  messages(file: string | undefined): string[] {
    return Array.from(this.kinds.values(), (places) => {
      const { first, count } = places;
      const items = count > first.length ? [...first, `${(count - first.length).toLocaleString("en")} more`] : first;
      const list = items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items[0];
      // A title that was cut short may end in half a character, which Redis's JSON refuses.
      const message = places.toMessage(list, count).replace(/\p{Cs}/gu, "");
      return file === undefined ? message[0].toUpperCase() + message.slice(1) : `${file}: ${message}`;
    });
  }
}
