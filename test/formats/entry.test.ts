import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { identityOf } from "../../src/formats/read/identity.js";
import { readEntries } from "../../src/formats/read/entries.js";
import { solveEntry } from "../../src/pool/solve-entry.js";
import { adjustEntries, parseVariations } from "../../src/formats/read/vary.js";
import { VARIABLE_FIELDS } from "../../src/model/fields.js";
import type { Entry } from "../../src/model/entry.js";
import { solveAt } from "../../src/solver/solve.js";
import { all, errorOf, example, flat, inReads, paper, small } from "./helpers.js";

const json = JSON.stringify(small());
const entry = (text: string, rest: Partial<Entry> = {}): Entry => ({ text: Buffer.from(text), ...rest });
const solveText = (text: string) => solveEntry(entry(text), 0);

describe("solveEntry", () => {
  test("reads quoted numbers, words in capitals and null for optional fields", () => {
    const text = json.replace(/[\d.]+/g, '"$&"').replace("{", '{"method":" Exact","clock":null,"minLastShare":"",');
    expect(solveText(text)).toEqual(solveAt(small(), 0));
  });

  test.each(['"2,000"', '""', '"0x10"', "null", "true"])("refuses %s as a number", (value) => {
    expect(errorOf(solveText(json.replace("2000", value)))).toMatchObject({ code: "invalid_instance", path: "bound" });
  });

  test("refuses a field that is given twice", () => {
    expect(errorOf(solveText(json.replace("{", '{"bound":1,')))?.path).toBe("bound");
    expect(errorOf(solveText(json.replace('"budget":80', '"budget":8,"budget":80')))?.path).toBe("agents.B.budget");
    expect(solveText(json.replace("{", '{"meta":{"at":"12:30","in":{"bound":1}},')).status).toBe("solved");
  });

  test("keeps every digit of a 64-bit id", () => {
    const text = json.replace('"small"', '9007199254740993,"meta":{"order":[12345678901234567890,1e300,7]}');
    const identity = { id: "9007199254740993", meta: { order: ["12345678901234567890", 1e300, 7] } };
    expect(solveText(text)).toMatchObject({ ...identity, status: "solved" });
    expect(identityOf(entry(text))).toEqual(identity);
  });

  test("applies overrides and varied values, and keeps the schema's key order", () => {
    const varied = { bound: 3000, "agents.A.budget": 50 };
    const instance = { ...small(), meta: 1 };
    const result = solveEntry(entry(JSON.stringify(instance), { overrides: { method: "published" }, varied }), 4);
    instance.agents.A.budget = 50;
    expect(result).toEqual({ ...solveAt({ ...instance, bound: 3000, method: "published" }, 4), varied });
    expect(Object.keys(result).slice(0, 5)).toEqual(["index", "id", "meta", "varied", "status"]);
  });

  test("adds the place to the solver's errors", () => {
    const result = solveEntry(entry(json.replace("92", "-92"), { file: "a.jsonl", line: 7 }), 0);
    expect(errorOf(result)).toMatchObject({ path: "agents.B.workload[1]", file: "a.jsonl", line: 7 });
  });

  test("gives a result for any bytes", () => {
    const deep = fc.constantFrom("[", '{"meta":').map((opening) => Buffer.from(opening.repeat(100_000)));
    const text = fc.oneof(
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      fc.json().map((json) => Buffer.from(json)),
    );
    const check = (text: Buffer): boolean =>
      solveEntry({ text, varied: { "agents.A.budget": 1 } }, 0).status === "invalid";
    fc.assert(fc.property(text, check), { seed: 3, numRuns: 500 });
    fc.assert(fc.property(deep, check), { seed: 3, numRuns: 4 });
  });
});

describe("identityOf", () => {
  test("finds the top-level id and meta, before or after the agents", () => {
    const property = fc.property(
      fc.string({ unit: "binary" }),
      fc.json({ maxDepth: 2 }),
      fc.nat(2),
      (id, text, indent) => {
        const meta: unknown = JSON.parse(text.replace(/\d{16,}/g, "1"));
        const value = { agents: { id: "inner", A: { jobNames: ['"id":', "\\", "}"] } }, meta, id };
        const written = JSON.stringify(value, null, indent);
        fc.pre(!/\d{16}/.test(written));
        expect(identityOf(entry(written))).toEqual(JSON.parse(JSON.stringify({ id, meta })));
      },
    );
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  test("gives only what is certain of a text that is cut short", () => {
    expect(identityOf(entry('{"id":12,"meta":{"a":', { varied: { bound: 1 } }))).toEqual({
      id: 12,
      varied: { bound: 1 },
    });
    expect(identityOf(entry('{"id":12'))).toEqual({});
    expect(identityOf(entry(""))).toEqual({});
  });
});

describe("--vary", () => {
  const adjust = (text: string, ...specs: string[]) =>
    adjustEntries(readEntries(inReads(text)), {}, parseVariations(specs));

  test("gives every combination, the last field changing fastest", async () => {
    const entries = await flat(adjust(JSON.stringify(paper[0]), "bound=2000, 1e2", "method=exact,Published"));
    expect(entries.map(solveEntry)).toMatchObject([
      { varied: { bound: 2000, method: "exact" }, cost: expect.closeTo(555.968, 3) },
      { varied: { bound: 2000, method: "published" }, cost: expect.closeTo(1290.739, 3) },
      { varied: { bound: 100, method: "exact" }, status: "infeasible" },
      { varied: { bound: 100, method: "published" }, status: "infeasible" },
    ]);
  });

  test("takes inf for no bound, as a number that a spreadsheet can hold", async () => {
    const entries = await flat(adjust(JSON.stringify(paper[0]), "bound=1e9,Inf"));
    const [large, none] = entries.map(solveEntry);
    expect(large.status).toBe("solved");
    expect(none).toEqual({ ...large, index: 1, bound: 1e308, varied: { bound: 1e308 } });
    expect(() => parseVariations(["kappa=inf"])).toThrow("kappa must be");
  });

  test("comes in bounded groups that share the text", async () => {
    const values = Array.from({ length: 50 }, (_, i) => i + 1).join();
    const groups = await all(adjust(json, `bound=${values}`, `kappa=${values}`));
    expect(groups.map((group) => group.length)).toEqual([1000, 1000, 500]);
    expect(new Set(groups.flat().map(({ text }) => text)).size).toBe(1);
  });

  test("supplies a value that a table leaves out", async () => {
    const text = example("shifts.csv").toString().replace(",150\n", ",\n");
    expect((await flat(adjust(text, "bound=150"))).map(solveEntry)[0].status).toBe("solved");
    expect(errorOf((await flat(adjust(text, "kappa=1"))).map(solveEntry)[0])?.message).toContain("column M (bound)");
  });

  test.each([
    [["bond=1"], "Did you mean bound?"],
    [["budget=1"], "Did you mean agents.A.budget or agents.B.budget?"],
    [["bound"], "such as bound=500,1000"],
    [["bound=1,,2"], 'bound must be a number of 0 or more, not ""'],
    [["bound=1,000"], "Commas separate the values"],
    [["bound=5,5.0"], "5.0 is listed twice"],
    [["method=fast"], "exact or published"],
    [["bound=1", "bound=2"], "varied twice"],
  ])("refuses %j", (specs, message) => {
    expect(() => parseVariations(specs)).toThrow(message);
  });

  test("refuses to vary what a flag sets", () => {
    const variations = parseVariations(["method=exact"]);
    expect(() => adjustEntries(readEntries(inReads(json)), { method: "exact" }, variations)).toThrow(
      "both set and varied",
    );
  });

  test("its rules, which tables share, are those of the instance's schema", () => {
    for (const [path, rule] of VARIABLE_FIELDS) {
      for (const value of [-1, 0, 0.5, 1, 2, "exact", "published", "agent", "machine"]) {
        const refused = errorOf(solveEntry(entry(json, { varied: { [path]: value } }), 0))?.path === path;
        expect(rule.accepts(value), `${path} = ${value}`).toBe(!refused);
      }
    }
  });
});
