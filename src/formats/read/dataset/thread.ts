// One step of a join, as a thread of `JoinThreads` takes it.
import { SlackqError } from "../../../model/errors.js";
import { openLocal } from "../entries.js";
import { labelOf } from "../inputs.js";
import { collectNotices, type Source } from "../source.js";
import { buildInstances } from "./build.js";
import type { JoinOutcome, JoinTask } from "./join-threads.js";
import { PartReader } from "./part-reader.js";
import { LocalScratch, type SpilledRun } from "./scratch.js";

async function runsOf(
  { step, scratch: shared, runBytes }: JoinTask,
  source: Source,
): Promise<SpilledRun[] | undefined> {
  const scratch = new LocalScratch(0, shared);
  if ("buckets" in step) return buildInstances(scratch, step.rowRuns, step.buckets, source, runBytes);
  const reader = new PartReader(scratch, undefined, runBytes);
  for (const file of step.files) {
    for await (const _ of reader.read(file, labelOf(file.path), true, openLocal(file.path, source))) return undefined;
  }
  return reader.rows.close();
}

export default async function takeStep(task: JoinTask): Promise<JoinOutcome> {
  const { notices, onNotice } = collectNotices();
  try {
    const runs = await runsOf(task, { ...task.reading, onNotice });
    return { runs, notices: runs ? notices : [] };
  } catch (error) {
    if (!(error instanceof SlackqError)) throw error;
    return { failure: { code: error.code, message: error.message } };
  }
}
