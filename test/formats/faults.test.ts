import { expect, test } from "vitest";
import { withVaried } from "../../src/formats/read/vary.js";
import { resultSchema } from "../../src/model/result.js";
import { frontierOfEntry, solveEntry } from "../../src/pool/solve-entry.js";
import { decodeChunk, encodeChunk } from "../../src/shared/codec/chunk.js";
import { packResults, unpackResults } from "../../src/shared/codec/result-blocks.js";
import { entriesOf, resultsOf } from "./helpers.js";
import { flatRows, plan, planWith, sparseRows, table } from "./plans.js";

const faultsOf = async (input: string | object) => {
  const [result] = await resultsOf(typeof input === "string" ? input : JSON.stringify(input), { file: "plan" });
  const { error, errors = [error] } = resultSchema.options[2].parse(result);
  expect(errors[0]).toEqual(error);
  return errors;
};
const pathsOf = async (input: string | object) => (await faultsOf(input)).map(({ path }) => path);
const threeBadCells = table(sparseRows).replace("55", "-55").replace("64", "x").replace(",7,", ",#REF!,");

test("a table's bad cells are named at once, each with its place", async () => {
  expect(await faultsOf(threeBadCells.replace("0.05", ""))).toMatchObject([
    { path: "agents.A.workload[1]", line: 3, file: "plan", message: expect.stringContaining("Row 3, column D") },
    { path: "agents.B.earlinessCost", line: 5, file: "plan" },
    { path: "agents.B.workload[0]", line: 5, file: "plan" },
    { path: "deteriorationRate", line: 2, file: "plan" },
  ]);
});

test("so are those of JSON, of every kind", async () => {
  const bad = planWith({ budget: 0, workload: [-1, 2, "x"], jobNames: ["a"] }, { colour: 1 }, { kappa: -2, week: 3 });
  expect(await pathsOf(bad)).toEqual([
    "agents.B.colour",
    "week",
    "kappa",
    "agents.A.budget",
    "agents.A.workload[0]",
    "agents.A.workload[2]",
    "agents.A.jobNames",
  ]);
});

test("one fault is named once, without what follows from it", async () => {
  expect(await pathsOf({ ...plan, bound: undefined, bonud: 200 })).toEqual(["bonud"]);
  expect(await pathsOf(table(flatRows).replaceAll("0.05", "-1"))).toEqual(["deteriorationRate"]);
  expect(await faultsOf(table(sparseRows).replace(",B,", ",C,"))).toHaveLength(1);
  expect(await resultsOf(table(sparseRows).replace("55", "-55"))).toEqual([
    expect.not.objectContaining({ errors: expect.anything() }),
  ]);
});

test("at most 50 are named", async () => {
  expect(await faultsOf(planWith({ workload: Array(999).fill(0), jobNames: undefined }))).toHaveLength(50);
  expect(await faultsOf(table([...flatRows, ...Array(999).fill("wk1,B,x,0")]))).toHaveLength(50);
});

test("a value that is varied is not missed", async () => {
  const [entry] = await entriesOf(table(sparseRows).replace("55", "-55").replace("200", ""));
  expect(solveEntry(entry, 0)).toMatchObject({ errors: [{}, { path: "bound" }] });
  expect(solveEntry(withVaried(entry, { bound: 5 }), 0)).not.toHaveProperty("errors");
});

test("they survive the queue's storage, and reach a frontier", async () => {
  const entries = await entriesOf(threeBadCells);
  const result = solveEntry(entries[0], 0);
  const packed = packResults(decodeChunk(encodeChunk(entries)).map(solveEntry));
  expect(JSON.stringify([...unpackResults({ first: 0, packed })])).toBe(JSON.stringify([result]));
  expect(frontierOfEntry(entries[0], 0, {})).toMatchObject({ errors: [{ line: 3 }, { line: 5 }, { line: 5 }] });
});
