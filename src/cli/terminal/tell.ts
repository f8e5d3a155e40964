import { printable } from "../../formats/write/wording.js";

/** Makes room where a progress bar may be drawn. The bar comes back at its next tick. */
export function clearProgressLine(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}

/** A message for the person at the terminal. It goes to standard error, since standard output is for results. */
export function tell(message: string): void {
  clearProgressLine();
  process.stderr.write(`slackq: ${printable(message)}\n`);
}
