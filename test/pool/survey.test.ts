import { dirname } from "node:path";
import { expect, test } from "vitest";
import { entriesOfChunk } from "../../src/pool/in-place/stored-input.js";
import { survey } from "../../src/pool/in-place/survey.js";
import { listStoredInputs } from "../../src/producer/locations.js";
import { Storage } from "../../src/shared/storage/storage.js";
import { useFile } from "../support/fixtures.js";
import { instances } from "../support/instances.js";

test("a survey goes on right after the known instances, even within a chunk that it would have cut", async () => {
  const batch = instances(30);
  const path = useFile(batch);
  const storage = new Storage({ storage: dirname(path), allowLocation: [] });
  const [file] = (await listStoredInputs(storage, [path], {}))[0].files;
  const folder = { storage, plan: { input: { overrides: {}, variations: [], jobBytes: file.size / 4, threads: 1 } } };
  const stretch = { kind: "lines", file, textStart: 0, start: 0, end: file.size };
  for (const known of [0, 1, 13, 29]) {
    const reports = [];
    await survey(folder, { source: { stretch, instances: known }, linesBefore: 0, writer: "w" }, (one) =>
      reports.push(one),
    );
    const ids = [];
    for (const chunk of reports[0].chunks) {
      for await (const group of entriesOfChunk(folder, chunk, true)) {
        ids.push(...group.map(({ text }) => JSON.parse(text.toString()).id));
      }
    }
    expect([reports[0].from, ids]).toEqual([known, batch.slice(known).map(({ id }) => id)]);
  }
});
