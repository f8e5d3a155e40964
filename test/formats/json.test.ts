import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { inSlices } from "../../src/formats/read/bytes.js";
import { splitJson } from "../../src/formats/read/json/split.js";
import { readEntries } from "../../src/formats/read/entries.js";
import { solveAt } from "../../src/solver/solve.js";
import { entriesOf, errorOf, example, flat, inReads, resultsOf, small } from "./helpers.js";

const instances = ["Größe", 'b "}{" \\', "c // [", "d"].map((id) => small(id));
const expected = instances.map(solveAt);
const lines = instances.map((instance) => JSON.stringify(instance));
const pretty = instances.map((instance) => JSON.stringify(instance, null, 2));
const jsonl = `${lines.join("\n")}\n`;
const array = JSON.stringify(instances, null, 2);

const FORMS: Record<string, string | Buffer> = {
  "JSON Lines": jsonl,
  "no last line end": jsonl.trim(),
  "CRLF and blank lines": `\r\n${lines.join("\r\n  \r\n")}\r\n\r\n`,
  "carriage returns alone": jsonl.replaceAll("\n", "\r"),
  "a comma after each line": `${lines.join(",\n")},\n`,
  "an array on one line": JSON.stringify(instances),
  "an indented array": array,
  "an array without indentation": array.replace(/^ +/gm, ""),
  "braces on lines of their own": pretty.join("\n").replace(/^ +/gm, "").replaceAll(": {", ":\n{"),
  "an array with an instance on each line": `[\n${lines.join(",\n")},\n]`,
  "indented objects in a row": pretty.join("\n"),
  "files joined without line ends": `${lines[0]}${pretty[1]}${lines[2]}${lines[3]}`,
  "files joined with their byte-order marks": lines.map((line) => `\ufeff${line}\n`).join(""),
  "two arrays": `[${lines[0]},${lines[1]}]\n[${lines[2]},${lines[3]}]`,
  comments: `// plan\n/* {"\n*/${array.replaceAll('"kappa": 2,', '"kappa": 2, // 5" {\n/* ] */')}`,
  "a code fence": `\`\`\`json\n${jsonl}\`\`\`\n`,
  "UTF-16LE": iconv.encode(jsonl, "utf-16le", { addBOM: true }),
  "UTF-16BE without a mark": iconv.encode(array, "utf-16be"),
  "UTF-32": iconv.encode(jsonl, "utf-32le", { addBOM: true }),
  "Windows-1252": iconv.encode(jsonl, "cp1252"),
  gzip: gzipSync(jsonl),
  "gzip in two members": Buffer.concat([gzipSync(jsonl.slice(0, 400)), gzipSync(jsonl.slice(400))]),
  "gzip twice": gzipSync(gzipSync(array)),
  "gzip padded with zeros": Buffer.concat([gzipSync(jsonl), Buffer.alloc(100)]),
};

describe("JSON as people save it", () => {
  test.each(Object.keys(FORMS))("%s", async (name) => {
    expect(await resultsOf(FORMS[name])).toEqual(expected);
    expect(await entriesOf(FORMS[name], {}, [1])).toEqual(await entriesOf(FORMS[name]));
  });

  test("valid JSON is read whole, wherever its lines break", async () => {
    const tokens = JSON.stringify(instances).match(/"(?:[^"\\]|\\.)*"|[\d.]+|./g) ?? [];
    const spaces = fc.array(fc.constantFrom("", "", " ", "\n", "\n  ", "\r\n\t"), { minLength: 1, maxLength: 60 });
    const property = fc.asyncProperty(spaces, async (gaps) => {
      const spaced = (parts: string[]): string => parts.map((token, i) => token + gaps[i % gaps.length]).join("");
      expect(await resultsOf(spaced(tokens))).toEqual(expected);
      expect(await resultsOf(spaced(tokens.slice(1, (tokens.length - 1) / 4)))).toEqual([expected[0]]);
    });
    await fc.assert(property, { seed: 8, numRuns: 300 });
  });

  test("content overrules a wrong extension", async () => {
    expect(await resultsOf(array, { file: "plan.csv" })).toEqual(expected);
    expect(await resultsOf(pretty.join("\n"), { file: "plan.jsonl" })).toEqual(expected);
  });

  test("entries know their file and line", async () => {
    const entries = await entriesOf(`\n${lines[0]}\n${lines[1]}\n\n${pretty[2]}\n${lines[3]}`, { file: "a.json" });
    expect(entries.map(({ line }) => line)).toEqual([2, 3, 5, 5 + pretty[2].split("\n").length]);
    expect(entries[0].file).toBe("a.json");
  });

  test.each([
    ["cp1251", "Линия сборки"],
    ["gbk", "装配线"],
    ["cp932", "組立ライン"],
    ["cp949", "조립 라인"],
    ["cp1250", "Mały wał"],
  ] as const)("%s is refused unless it is declared", async (charset, id) => {
    const bytes = iconv.encode(JSON.stringify(small(id)), charset);
    expect(errorOf((await resultsOf(bytes))[0])?.message).toContain("Save the file as UTF-8");
    expect(await resultsOf(bytes, { charset })).toMatchObject([{ id, status: "solved" }]);
  });
});

describe("a broken instance spares its neighbours", () => {
  const outcome = async (text: string): Promise<unknown[]> =>
    (await resultsOf(text)).map((result) => (result.status === "solved" ? result.id : result.status));
  const line = JSON.stringify(small("x"));
  const [a, b] = ["a", "b"].map((id) => JSON.stringify(small(id)));

  test("wherever a line is cut, loses its start or loses one character", async () => {
    for (let at = 1; at < line.length; at++) {
      const damaged = [line.slice(0, at), line.slice(at)];
      if (/["{}[\]]/.test(line[at])) damaged.push(line.slice(0, at) + line.slice(at + 1));
      for (const broken of damaged) {
        expect(await outcome(`${broken}\n${a}\n${b}\n`)).toEqual(["invalid", "a", "b"]);
        expect(await outcome(`${a}\n${broken}\n${broken}\n${b}`)).toEqual(["a", "invalid", "invalid", "b"]);
        expect(await outcome(`${a}\n${b}\n${broken}`)).toEqual(["a", "b", "invalid"]);
      }
    }
  });

  test.each(["]", ',"agents":/*', ',"agents"://'])("%s in a line ends with that line, in any reads", async (damage) => {
    const text = `${line.replace(',"agents":', damage)}\n{"unknown":1}\n${a}\n`;
    expect(await outcome(text)).toEqual(["invalid", "invalid", "a"]);
    expect(await entriesOf(text, {}, [1])).toEqual(await entriesOf(text));
  });

  test("lines that are no instances", async () => {
    const invalid = Array<string>(5).fill("invalid");
    expect(await outcome(`{"kappa":\nnot json\nnull\n[1,2]\n[1,\n${a}`)).toEqual([...invalid, "a"]);
  });

  test("items of an array that are no instances", async () => {
    expect(await outcome(`[null, "x,]", [1,2], ${a}, 7]`)).toEqual(["invalid", "invalid", "invalid", "a", "invalid"]);
  });

  test("a lost quote or brace in an indented array", async () => {
    const text = JSON.stringify([small("a"), small("x"), small("b")], null, 2);
    expect(await outcome(text.replace('"x"', '"x'))).toEqual(["a", "invalid", "b"]);
    expect(await outcome(text.replace(/("x"[^]*?)\}/, "$1"))).toEqual(["a", "invalid", "b"]);
    expect(await outcome(text.replace(/("b"[^]*?)\}/, "$1"))).toEqual(["a", "x", "invalid"]);
  });

  test("a brace too many in indented JSON", async () => {
    const text = JSON.stringify([small("a"), small("x"), small("b")], null, 2);
    expect(await outcome(text.replace('"x",', '"x"},'))).toEqual(["a", "invalid", "b"]);
    const late = pretty[3].replace(/\n\}$/, '},\n  "method": "published"\n}');
    expect(await outcome(`${late}\n${a}`)).toEqual(["invalid", "a"]);
  });

  test("the error names the line, the column and the cause, and keeps the id", async () => {
    const [, result] = await resultsOf(`${a}\n${pretty[3].replace('"bound": 2000', '"bound": none')}`, {
      file: "p.json",
    });
    const message =
      'Not valid JSON at line 6, column 12: "none" is not a JSON value. Names and texts need double quotes';
    expect(result).toEqual({
      index: 1,
      id: "d",
      status: "invalid",
      error: { code: "syntax_error", message, file: "p.json", line: 6 },
    });
  });

  test("an instance over the limit keeps only its start", async () => {
    const huge = JSON.stringify({ id: "huge", agents: "x".repeat(100_000) });
    for (const text of [`${a}\n${huge}\n${b}\n`, `[${a},${huge},${b}]`]) {
      const entries = await flat(splitJson(inSlices(inReads(text, [999])), { lines: false, maxBytes: 20_000 }));
      expect(entries.map(({ error }) => error?.code)).toEqual([undefined, "limit_exceeded", undefined]);
      expect(entries.map(({ text }) => text.toString())).toEqual([a, huge.slice(0, 8192), b]);
    }
  });
});

describe("input that may be incomplete throws", () => {
  const refusal = { code: "unreadable_input" };

  test("an array, wherever it is cut", async () => {
    const text = `[${lines[0]},\n${lines[1]}]`;
    for (let at = 1; at < text.length; at++) await expect(entriesOf(text.slice(0, at))).rejects.toMatchObject(refusal);
  });

  test("a comment that would swallow the rest", async () => {
    await expect(entriesOf(`${lines[0]}\n/* old\n${lines[1]}\n`)).rejects.toThrow(
      "comment that opens on line 2 is never closed",
    );
  });

  test("gzip that is cut, changed, or has a hole", async () => {
    const packed = gzipSync(jsonl);
    const changed = Buffer.from(packed).fill(0x55, 60, 61);
    const holed = Buffer.concat([packed, Buffer.alloc(50), packed]);
    for (const bytes of [packed.subarray(0, 100), packed.subarray(0, -1), changed, holed]) {
      for (const size of [7, Infinity]) await expect(entriesOf(bytes, {}, [size])).rejects.toMatchObject(refusal);
    }
  });

  test("nothing at all, unlike an empty array", async () => {
    await expect(entriesOf(" \n")).rejects.toThrow("it is empty");
    expect(await entriesOf("[ ]\n")).toEqual([]);
  });

  test.each([Buffer.from(jsonl), gzipSync(jsonl), example("shifts.csv"), example("weekly-plan.xlsx")])(
    "the source's own error passes through (%#)",
    async (bytes) => {
      const failure = new Error("connection reset");
      async function* source(): AsyncIterable<Uint8Array> {
        yield bytes;
        throw failure;
      }
      await expect(flat(readEntries(source()))).rejects.toBe(failure);
    },
  );
});

describe("streaming", () => {
  test.each([
    ["lines", "", (line: string) => Buffer.from(`${line}\n`)],
    ["an array", "[", (line: string) => Buffer.from(`${line},`)],
    ["gzip", "", (line: string) => gzipSync(`${line}\n`.repeat(500))],
  ])("%s: an endless source is read on demand, and closed", async (_, opening, encode) => {
    let reads = 0;
    const closed = new Promise<number>((resolve, reject) => {
      async function* source(): AsyncIterable<Uint8Array> {
        try {
          yield Buffer.from(opening);
          for (; ; reads++) yield encode(lines[3]);
        } finally {
          resolve(reads);
        }
      }
      const stream = readEntries(source())[Symbol.asyncIterator]();
      stream.next().then(() => stream.return?.(), reject);
    });
    expect(await closed).toBeLessThan(5);
  });

  test("the split of bytes into reads changes nothing, whatever the damage", async () => {
    const texts = Object.values(FORMS).filter((form) => typeof form === "string");
    const edit = fc.tuple(
      fc.nat(),
      fc.nat(40),
      fc.constantFrom("", '"', "{", "}", "[", "]", "\n", "\\", ",", "/", "é"),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 5 });
    const property = fc.asyncProperty(
      fc.constantFrom(...texts, example("shifts.csv").toString()),
      fc.array(edit, { maxLength: 4 }),
      sizes,
      async (form, edits, reads) => {
        let text = form;
        for (const [place, cut, insert] of edits) {
          text = text.slice(0, place % text.length) + insert + text.slice((place % text.length) + cut);
        }
        const read = (sizes?: number[]): Promise<unknown> => entriesOf(text, {}, sizes).catch(String);
        expect(await read(reads)).toEqual(await read());
      },
    );
    await fc.assert(property, { seed: 20, numRuns: 1000 });
  });
});
