import { defineConfig } from "vitest/config";

/** Suites that are slow, or need more than Node and a Redis. Each has its own folder and npm script. */
const extraSuites = ["faults", "topologies", "s3", "monitoring", "browser", "spreadsheet", "install", "platforms"];

// The time-outs only catch hangs: no test depends on how fast the machine is.
const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

// So that on any Node the library, against which results are held, has the same last digits as the command.
const common = { ...timeouts, setupFiles: ["src/pool/align-runtime.ts"] };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...common,
          name: "core",
          include: ["test/**/*.test.ts"],
          exclude: extraSuites.map((name) => `test/${name}/**`),
        },
      },
      ...extraSuites.map((name) => ({ test: { ...common, name, include: [`test/${name}/**/*.test.ts`] } })),
    ],
  },
});
