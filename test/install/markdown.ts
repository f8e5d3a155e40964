import { readFileSync } from "node:fs";

export interface Block {
  language: string;
  /** What follows the language on the fence, such as `file=plan.json`. */
  note: string;
  code: string;
  /** The page and line, for messages. */
  place: string;
}

const FENCED = /^```(\w*) *(.*)\n([^]*?)^```$/gm;

export function blocksOf(page: string): Block[] {
  const text = readFileSync(page, "utf8");
  return Array.from(text.matchAll(FENCED), ({ 1: language, 2: note, 3: code, index }) => ({
    language,
    note,
    code,
    place: `${page}:${text.slice(0, index).split("\n").length}`,
  }));
}

const proseOf = (page: string) => readFileSync(page, "utf8").replace(FENCED, "");

/** The targets of the page's links and images, without those on the web. */
export const linksOf = (page: string) => proseOf(page).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];

/** The names that GitHub gives to the page's headings. */
export function anchorsOf(page: string): string[] {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}
