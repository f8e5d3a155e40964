import { constants } from "node:fs";
import { access, type FileHandle, open, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import type { Layout } from "../../formats/write/render.js";
import { type Column, encodeTable, type Rows, type TableFormat } from "../../formats/write/table/table.js";
import type { Status } from "../../model/choices.js";
import { messageOf, SlackqError } from "../../model/errors.js";
import { clearProgressLine, tell } from "../terminal/tell.js";
import { chooseFormat, FORMATS, isMisnamed, type OutputFormat } from "./format.js";

export interface OutputOptions {
  output?: string;
  format?: OutputFormat;
  locale?: string;
}

export interface ResultOptions extends OutputOptions {
  jobs?: boolean;
  summary?: boolean;
  timing?: boolean;
  status?: Status[];
}

/** How the options ask for results to be written as data. `varied` are the paths of the fields that --vary sets. */
export function layoutOf(options: ResultOptions, varied: string[]): Layout {
  const { jobs = false, summary, locale, timing, status } = options;
  const format = chooseFormat(options, "jsonl");
  if (format === "table" || format === "html") {
    throw new SlackqError("usage", `--format ${format} is for people to read. Choose jsonl, csv, parquet or xlsx`);
  }
  return { format, jobs, varied, summary, locale, timing, statuses: status };
}

/** The reader has seen enough, as `head` does. That ends the command quietly. */
export class OutputClosed extends Error {}

export function withOutput(command: Command): Command {
  const about = "default: what the file's name says, table on a terminal, otherwise jsonl";
  return command
    .option("-o, --output <file>", "write to this file and not to standard output")
    .addOption(new Option("--format <format>", about).choices(FORMATS))
    .option("--locale <language>", "CSV that a spreadsheet set to this language opens right, such as de or en");
}

/** Standard output or a file. A file is opened at the first write, so a command that fails early leaves it as it was. */
export class Output {
  readonly format: OutputFormat;
  /** The terminal's width, if it is one. */
  readonly columns: number | undefined;
  /** Those of the results that are to be written, if not all. */
  readonly statuses: Status[] | undefined;
  readonly #options: ResultOptions;
  readonly #path: string | undefined;
  #file: FileHandle | undefined;

  private constructor(path: string | undefined, options: ResultOptions) {
    const isTerminal = path === undefined && process.stdout.isTTY;
    this.#path = path;
    this.columns = isTerminal ? process.stdout.columns : undefined;
    this.statuses = options.status;
    this.#options = options;
    this.format = chooseFormat(options, isTerminal ? "table" : "jsonl");
    if (isTerminal && (this.format === "parquet" || this.format === "xlsx")) {
      throw new SlackqError("usage", `A terminal cannot show ${this.format}. Add -o FILE.${this.format}`);
    }
  }

  /** Fails now, before any work, if the file cannot be written or is one of the `inputs`. */
  static async of(options: ResultOptions, inputs: string[] = []): Promise<Output> {
    const path = options.output === "-" ? undefined : options.output;
    if (path !== undefined) await checkWritable(path, inputs);
    const output = new Output(path, options);
    if (path !== undefined && isMisnamed(path, output.format)) {
      tell(`${path} gets the format ${output.format}, though its name says otherwise.`);
    }
    return output;
  }

  layout(varied: string[]): Layout {
    return layoutOf({ ...this.#options, format: this.format }, varied);
  }

  /** Writes a table in a format that has rows and columns, and ends the output. */
  async writeTable(columns: Column[], rows: Rows, format: TableFormat["format"]): Promise<void> {
    await this.writeAll(encodeTable(columns, rows, { format, locale: this.#options.locale, onNotice: tell }));
  }

  /** Ends the output too. */
  async writeAll(pieces: AsyncIterable<string | Uint8Array>): Promise<void> {
    for await (const piece of pieces) await this.write(piece);
    await this.end();
  }

  /** Resolves when the data has been taken, which is what holds a fast producer back. */
  async write(data: string | Uint8Array): Promise<void> {
    try {
      if (this.#path !== undefined) return await (this.#file ??= await open(this.#path, "w")).writeFile(data);
      if (process.stdout.isTTY) clearProgressLine();
      await new Promise<void>((done, failed) =>
        process.stdout.write(data, (error) => (error ? failed(error) : done())),
      );
    } catch (error) {
      if (["EPIPE", "ECONNRESET"].includes((error as NodeJS.ErrnoException).code ?? "")) throw new OutputClosed();
      throw unwritable(this.#path ?? "standard output", messageOf(error));
    }
  }

  async end(): Promise<void> {
    await this.write("");
    await this.#file?.close().catch((error: unknown) => {
      throw unwritable(this.#path!, messageOf(error));
    });
  }
}

function unwritable(path: string, cause: string): SlackqError {
  return new SlackqError("unwritable_output", `Cannot write ${path}: ${cause}`);
}

async function checkWritable(path: string, inputs: string[]): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw unwritable(path, "it is a folder");
  await access(existing ? path : dirname(path), constants.W_OK).catch((error: unknown) => {
    throw unwritable(path, messageOf(error));
  });
  if (!existing?.isFile()) return;
  for (const input of inputs) {
    const stats = await stat(input === "-" ? "/dev/stdin" : input).catch(() => undefined);
    if (stats?.dev === existing.dev && stats.ino === existing.ino) throw unwritable(path, "it is also an input");
  }
}

/** For a command whose whole output is at hand. */
export async function print(text: string): Promise<void> {
  await (await Output.of({})).write(text);
}
