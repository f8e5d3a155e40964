import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { useApi } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { expectSameLines, useStoredQueue } from "../support/storage.js";

test("the results of a batch that stopped before the end of its input never pass for the whole", async () => {
  const { redis, env, client, worker, put } = await useStoredQueue();
  const batch = instances(2000, 4);
  const input = ["a.jsonl", "b.jsonl"].map((name) => put(name, jsonLines(batch)));
  const [{ url }] = await Promise.all([useApi(redis, [], env), client.submitInPlace(input, { id: "b" })]);
  rmSync(input[1]);
  const get = (query: string) => fetch(`${url}/v1/batches/b/results?${query}`);
  const [plain, marked] = await Promise.all([get("follow=true"), get("follow=true&markers=true")]);
  const markedText = marked.text();
  await Promise.all([worker(), expect(plain.text()).rejects.toThrow("terminated")]);
  const results = jsonLines(solved(batch));
  expectSameLines(
    (await markedText).replace(/^\n/gm, ""),
    `${results}{"end":false,"count":${batch.length},"error":"input_changed"}\n`,
  );

  const late = await get("");
  expect(late.headers.get("slackq-error")).toBe("input_changed");
  expectSameLines(await late.text(), results);
  expect(await (await get("format=csv&markers=true")).text()).toContain(`\n#stopped ${batch.length} input_changed\n`);
  expect(await (await get("limit=2&markers=true")).text()).toMatch(/\n\{"end":true,"count":2\}\n$/);
});
