// What a folder and S3 must do alike.
import { createCipheriv, createHash } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import type { FileReadOptions, Upload } from "../../src/shared/storage/backend.js";
import { Storage, type StorageSettings } from "../../src/shared/storage/storage.js";
import { collect } from "../support/instances.js";

export const MB = 1 << 20;
/** The same bytes at each call, with no period that could hide a misplaced block. */
export const noise = (size: number) =>
  createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(size));
export const digest = (bytes: Uint8Array) => createHash("sha1").update(bytes).digest("hex");

export function useStorage(storage: string | undefined, more: Partial<StorageSettings> = {}) {
  const opened = new Storage({ storage, allowLocation: [], ...more });
  onTestFinished(() => opened.close());
  return opened;
}

export async function written<Done>(opening: Promise<Upload<Done>>, bytes: string | Buffer) {
  const upload = await opening;
  await upload.write(typeof bytes === "string" ? Buffer.from(bytes) : bytes);
  return upload.finish();
}

export const bytesOf = async (storage: Storage, location: string, options?: FileReadOptions) =>
  Buffer.concat(await collect(storage.read(location, options)));
export const textOf = async (...args: Parameters<typeof bytesOf>) => String(await bytesOf(...args));
export const namesIn = async (storage: Storage, location: string) =>
  (await collect(storage.list(location))).map(({ name }) => name).sort();
export const versionOf = async (storage: Storage, location: string) =>
  ((await storage.stat(location)) as { version: string }).version;

export const failure = (code: string, ...parts: string[]) => ({
  name: "SlackqError",
  code,
  message: expect.toSatisfy((message?: string) => parts.every((part) => message?.includes(part))),
});

/** Every way to touch a location. */
export const usesOf = (storage: Storage, location: string) => ({
  stat: () => storage.stat(location),
  list: () => collect(storage.list(location)),
  read: () => bytesOf(storage, location),
  create: () => written(storage.create(location), "new"),
  stage: () => storage.stage(location),
  publish: () => storage.publish({ location, size: 1, id: "x", tags: ["x"] }),
  discard: () => storage.discard({ location, size: 1, id: "x", tags: ["x"] }),
  discardStaged: () => storage.discardStaged(location),
  remove: () => storage.remove(location),
  removeFolder: () => storage.removeFolder(location),
});

export async function expectEveryUseToFail(storage: Storage, location: string, code: string, ...parts: string[]) {
  const uses = Object.entries(usesOf(storage, location));
  const errors = await Promise.all(uses.map(async ([name, use]) => [name, await use().catch((error) => error)]));
  const expected = uses.map(([name]) => [name, failure(code, location, ...parts)]);
  expect(Object.fromEntries(errors)).toMatchObject(Object.fromEntries(expected));
  return errors.map(([, error]) => error as Error);
}

export interface Ground {
  useRoot: () => string;
  /** Every file below the location, hidden and unfinished ones included, as seen without `Storage`. */
  remains: (location: string) => Promise<string[]>;
}

export function storageCases({ useRoot, remains }: Ground) {
  function setUp() {
    const root = useRoot();
    const storage = useStorage(root);
    const put = (name: string, bytes: string | Buffer) => written(storage.create(`${root}/${name}`), bytes);
    const stage = (name: string, bytes: string | Buffer) => written(storage.stage(`${root}/${name}`), bytes);
    return { root, storage, put, stage };
  }

  test.for([0, 5, 8 * MB, 16 * MB + 1])("a file of %d bytes appears whole, and only at its end", async (size) => {
    const { root, storage } = setUp();
    const [location, bytes, reused] = [`${root}/a/b/file`, noise(size), Buffer.alloc(700_001)];
    const upload = await storage.create(location);
    for (let at = 0; at < size; at += reused.length) await upload.write(reused.subarray(0, bytes.copy(reused, 0, at)));
    expect([await storage.stat(location), await namesIn(storage, `${root}/a/b`)]).toEqual([undefined, []]);
    expect(await upload.finish()).toBe(size);
    await upload.abandon();
    expect(await storage.stat(location)).toMatchObject({ size });
    expect(digest(await bytesOf(storage, location))).toBe(digest(bytes));
    expect(await remains(root)).toEqual(["a/b/file"]);
  });

  test.for(["create", "stage"] as const)("an abandoned %s leaves nothing, and cannot be finished", async (how) => {
    const { root, storage } = setUp();
    const upload = await storage[how](`${root}/part-0`);
    await upload.write(noise(9 * MB));
    expect(await remains(root)).toHaveLength(1);
    await upload.abandon();
    await expect(upload.finish()).rejects.toMatchObject(failure("usage", "has ended"));
    expect(await remains(root)).toEqual([]);
  });

  test("a listing has one level, with the sizes and versions that stat gives", async () => {
    const { root, storage, put } = setUp();
    const odd = "a b+%20&é?#<.csv";
    for (const name of [`in/${odd}`, "in/deep/er/x", "in-not/x"]) await put(name, "12345");
    const children = await collect(storage.list(`${root}/in`));
    expect(children.sort((a, b) => a.name.localeCompare(b.name))).toEqual([
      { name: odd, file: { size: 5, version: await versionOf(storage, `${root}/in/${odd}`) } },
      { name: "deep" },
    ]);
    expect([await storage.stat(`${root}/in`), await storage.stat(`${root}/i`)]).toEqual(["folder", undefined]);
    expect([await namesIn(storage, `${root}/none`), await namesIn(storage, `${root}/in/${odd}`)]).toEqual([[], []]);
  });

  test("a range is cut to the file, and may be empty", async () => {
    const { root, storage, put } = setUp();
    await Promise.all([put("digits", "0123456789"), put("empty", "")]);
    const version = await versionOf(storage, `${root}/digits`);
    for (const start of [undefined, 0, 3, 9, 10, 11]) {
      for (const end of [undefined, 0, 3, 4, 10, 99]) {
        expect(await textOf(storage, `${root}/digits`, { start, end, version })).toBe("0123456789".slice(start, end));
      }
    }
    expect(await textOf(storage, `${root}/empty`, { start: 0, end: 5 })).toBe("");
  });

  test.for([{}, { start: 1, end: 2 }, { start: 5, end: 9 }, { end: 0 }])(
    "a changed or missing file is named as such: %o",
    async (range) => {
      const { root, storage, put } = setUp();
      await put("in", "0123456789");
      const options = { ...range, version: await versionOf(storage, `${root}/in`) };
      await put("in", "abc");
      await expect(bytesOf(storage, `${root}/in`, options)).rejects.toMatchObject(
        failure("input_changed", `${root}/in has changed`),
      );
      await expect(bytesOf(storage, `${root}/gone`, options)).rejects.toMatchObject(
        failure("input_changed", `${root}/gone no longer exists`),
      );
    },
  );

  test.for([0, 5, 9 * MB])("a staged part of %d bytes replaces the old one only when published", async (size) => {
    const { root, storage, put, stage } = setUp();
    await put("out/part-0", "old");
    const staged = structuredClone(await stage("out/part-0", noise(size)));
    expect(staged).toMatchObject({ location: `${root}/out/part-0`, size });
    expect([await namesIn(storage, `${root}/out`), await textOf(storage, staged.location)]).toEqual([
      ["part-0"],
      "old",
    ]);
    expect(await useStorage(root).publish(staged)).toBe(true);
    await storage.discard(staged);
    expect(digest(await bytesOf(storage, staged.location))).toBe(digest(noise(size)));
    expect(await remains(root)).toEqual(["out/part-0"]);
  });

  test("a worker that wakes late cannot publish over a later staging, whatever it had reached", async () => {
    const { root, storage, stage } = setUp();
    const neighbour = await stage("part-10", "neighbour");
    const finished = await stage("part-1", "first");
    const writing = await storage.stage(`${root}/part-1`);
    const last = await stage("part-1", "third");
    expect(await storage.publish(finished)).toBe(false);
    expect([await storage.publish(last), await storage.publish(neighbour)]).toEqual([true, true]);
    await writing.write(noise(9 * MB));
    expect([await storage.publish(await writing.finish()), await storage.publish(finished)]).toEqual([false, false]);
    expect(await textOf(storage, `${root}/part-1`)).toBe("third");
    expect((await remains(root)).sort()).toEqual(["part-1", "part-10"]);
  });

  test("parts that are staged and published side by side all arrive", async () => {
    const { root, storage, stage } = setUp();
    const names = Array.from({ length: 60 }, (_, index) => `part-${index}`).sort();
    const lane = async (first: number) => {
      for (const name of names.slice(first, first + 15))
        expect(await storage.publish(await stage(name, name))).toBe(true);
    };
    await Promise.all([0, 15, 30, 45].map(lane));
    expect((await remains(root)).sort()).toEqual(names);
  });

  test("a discarded staging cannot be published", async () => {
    const { root, storage, stage } = setUp();
    const staged = await stage("part-0", "x");
    await storage.discard(staged);
    await storage.discard(staged);
    expect([await storage.publish(staged), await remains(root)]).toEqual([false, []]);
  });

  test("discarding a folder's stagings spares what is published, deeper, beside it or not ours", async () => {
    const { root, storage, put, stage } = setUp();
    await put("out/part-0", "published");
    const names = ["out/part-0", "out/_manifest.json", "out/theirs", "out/part-x/part-0", "out-2/part-0"];
    const stagings = await Promise.all(names.map((name) => stage(name, "staged")));
    await storage.discardStaged(`${root}/out`);
    await storage.discardStaged(`${root}/none`);
    const published = await Promise.all(stagings.map((staged) => storage.publish(staged)));
    expect(published).toEqual([false, false, true, true, true]);
    expect(await textOf(storage, `${root}/out/part-0`)).toBe("published");
  });

  test("one file is removed, and may be missing", async () => {
    const { root, storage, put } = setUp();
    await Promise.all([put("out/part-1", "x"), put("out/part-10", "x")]);
    for (const name of ["out/part-1", "out/part-1", "none/part-1"]) await storage.remove(`${root}/${name}`);
    expect(await remains(root)).toEqual(["out/part-10"]);
  });

  test("a folder is removed with its unfinished uploads, and nothing beside it", async () => {
    const { root, storage, put, stage } = setUp();
    await Promise.all([put("batch/a", "x"), put("batch/b/c", "x"), put("batch-2/a", "x"), stage("batch/b/d", "x")]);
    const upload = await storage.create(`${root}/batch/large`);
    await upload.write(noise(9 * MB));
    await storage.removeFolder(`${root}/batch`);
    await storage.removeFolder(`${root}/batch`);
    await expect(upload.finish()).rejects.toMatchObject(failure("storage_unreachable", `${root}/batch/large`));
    await expect(storage.removeFolder(root)).rejects.toMatchObject(failure("location_not_allowed", "as a whole"));
    expect(await remains(root)).toEqual(["batch-2/a"]);
  });

  test("nothing outside the allowed locations is touched", async () => {
    const { root, put } = setUp();
    await put("data-x/file", "theirs");
    const storage = useStorage(`${root}/data`, { allowLocation: [`${root}/in`] });
    const settings = [`--storage ${root}/data`, `--allow-location ${root}/in`];
    for (const location of [root, `${root}/data-x`, `${root}/data-x/file`]) {
      await expectEveryUseToFail(storage, location, "location_not_allowed", ...settings);
    }
    await expectEveryUseToFail(useStorage(undefined), `${root}/data`, "location_not_allowed", "no --storage");
    expect(await written(storage.create(`${root}/in/file`), "ours")).toBe(4);
    expect((await remains(root)).sort()).toEqual(["data-x/file", "in/file"]);
  });
}
