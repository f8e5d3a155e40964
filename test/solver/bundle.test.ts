import { expect, test } from "vitest";
import { bundled, BUNDLED_ANSWERS, nearly } from "../support/bundle.js";
import { Command } from "../support/command.js";
import { useFile } from "../support/fixtures.js";

test.for([
  ["cjs", "main.cjs"],
  ["esm", "main.mjs"],
] as const)("slackq/solver works from one bundled file, as %s", async ([format, name]) => {
  const file = useFile(await bundled({ format, platform: "node" }), name);
  const { stdout, stderr } = await new Command([], {}, file).ended;
  expect(stderr).toBe("");
  expect(BUNDLED_ANSWERS.map(([result]) => (result as { status: string }).status)).toEqual([
    "solved",
    "invalid",
    "solved",
  ]);
  expect(JSON.parse(stdout)).toEqual(nearly(BUNDLED_ANSWERS));
});
