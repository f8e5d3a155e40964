// Driven by the declaration of input fields: a field or a choice that some part forgets fails here.
import { Ajv2020 } from "ajv/dist/2020.js";
import { describe, expect, test } from "vitest";
import { checkDraft, readDraft } from "../../src/formats/read/json/fast/read-fast.js";
import { parseEntry } from "../../src/formats/read/parse-entry.js";
import { adjustEntries, parseVariations } from "../../src/formats/read/vary.js";
import type { Entry } from "../../src/model/entry.js";
import { AGENT_FIELDS, type InputField, INSTANCE_FIELDS } from "../../src/model/fields.js";
import { checkInstance } from "../../src/model/instance-check.js";
import { jsonSchemaOf } from "../../src/model/json-schema.js";
import { flat, small } from "./helpers.js";

const fitsSchema = new Ajv2020({ allowUnionTypes: true }).compile(JSON.parse(jsonSchemaOf("instance")));
const FIELDS = [...INSTANCE_FIELDS, ...AGENT_FIELDS];
const SAMPLES = [0, 0.25, 3, -1, true, false, "Tür", {}];

const pathOf = ({ owner, name }: InputField) => (owner === "agent" ? `agents.B.${name}` : name);

/** Agent B has a list of three jobs. */
function instanceWith({ owner, name }: InputField, value: unknown) {
  const instance = small();
  Object.assign(owner === "agent" ? instance.agents.B : instance, { [name]: value });
  return instance;
}

/** The field's values that are made of this item, in each of its shapes. */
function formsOf({ shape }: InputField, item: unknown): unknown[] {
  const list = [item, item, item];
  return { one: [item], list: [list], oneOrList: [item, list], listOrMatrix: [list, [list, list, list]] }[shape];
}

const itemsOf = (field: InputField) => [...SAMPLES, ...(field.words ?? [])].filter((item) => field.accepts(item));
const entryOf = (instance: unknown): Entry => ({ text: Buffer.from(JSON.stringify(instance)) });

function carefully(entry: Entry) {
  const parsed = parseEntry(entry);
  return "error" in parsed ? parsed : checkInstance(parsed.instance);
}

function quickly(entry: Entry) {
  const draft = readDraft(entry.text);
  const instance = draft && checkDraft(draft, entry);
  const withPlainRows = (_: string, value: unknown) => (value instanceof Float64Array ? [...value] : value);
  return instance && JSON.parse(JSON.stringify(instance, withPlainRows));
}

describe.each(FIELDS.map((field) => [pathOf(field), field] as const))("%s", (path, field) => {
  const items = itemsOf(field);

  test("both readers and the schema take each of its shapes and choices", () => {
    expect(items).not.toEqual([]);
    for (const value of items.flatMap((item) => formsOf(field, item))) {
      const instance = instanceWith(field, value);
      const entry = entryOf(instance);
      expect([carefully(entry), quickly(entry), fitsSchema(instance)]).toEqual([{ instance }, instance, true]);
    }
  });

  test("all of them refuse any other value, and the check names the field", () => {
    for (const value of SAMPLES.filter((item) => !field.accepts(item)).flatMap((item) => formsOf(field, item))) {
      const instance = instanceWith(field, value);
      expect(checkInstance(instance).error).toMatchObject({
        path: expect.stringContaining(path),
        message: expect.stringContaining(`must be ${field.expectedInJson}`),
      });
      expect([quickly(entryOf(instance)), fitsSchema(instance)]).toEqual([undefined, false]);
    }
  });

  test("they agree on whether it may be left out", () => {
    const instance = instanceWith(field, undefined);
    const verdicts = [!checkInstance(instance).error, quickly(entryOf(instance)) !== undefined, fitsSchema(instance)];
    expect(verdicts).toEqual(Array(3).fill(field.optional));
  });

  test("the careful reader takes its values in quotes", () => {
    const spelt = (item: unknown) => (field.type === "text" ? item : String(item as string).toUpperCase());
    for (const item of items) {
      const instances = formsOf(field, spelt(item)).map((value) => carefully(entryOf(instanceWith(field, value))));
      expect(instances).toEqual(formsOf(field, item).map((value) => ({ instance: instanceWith(field, value) })));
    }
  });

  if (field.shape === "list" || field.shape === "listOrMatrix") return;

  test("--vary sets it for both readers, and so does an override if it has one", async () => {
    const source = async function* () {
      yield [entryOf(small())];
    };
    const entries = await flat(adjustEntries(source(), {}, parseVariations([`${path}=${items.map(String).join()}`])));
    const expected = items.map((item) => instanceWith(field, item));
    if (field.overridable) {
      for (const item of items) entries.push(...(await flat(adjustEntries(source(), { [path]: item }, []))));
      expected.push(...expected);
    }
    expect(entries.map(carefully)).toEqual(expected.map((instance) => ({ instance })));
    expect(entries.map(quickly)).toEqual(expected);
  });
});
