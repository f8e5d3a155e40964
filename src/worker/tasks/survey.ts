import type { BatchPlace } from "../../shared/store/batch-folder.js";
import { reportSurvey, type SurveyClaim, type SurveyReport } from "../../shared/store/delivery.js";
import { newWriter } from "../../shared/store/writer.js";
import { type Task, UNWANTED } from "./task.js";

/** Has a thread read one source, and passes what it finds on to Redis. */
export async function runSurvey(task: Task, claim: SurveyClaim, place: BatchPlace): Promise<void> {
  const { link, jobs, pool, delivery, maxDeliveries } = task;
  const { source, linesBefore, deliveries } = claim;
  const report = async (findings: SurveyReport): Promise<void> => {
    const { value } = await task.patiently(() => reportSurvey(link, { ...delivery, ...findings }));
    if (!value.wanted) throw UNWANTED;
    await jobs.add(value.tickets);
  };
  const giveUp = (cause: string): Promise<void> => {
    const [{ label }, ...others] = source.stretch.kind === "files" ? source.stretch.files : [source.stretch.file];
    const message = `Cannot read ${label}${others.length > 0 ? ` or the ${others.length} files after it` : ""}: ${cause}`;
    return report({ from: 0, chunks: [], notices: [], ending: { error: { code: "unreadable_input", message } } });
  };

  if (deliveries > maxDeliveries) return giveUp(`its worker was lost in each of ${maxDeliveries} deliveries`);
  const writer = newWriter();
  const crash = await task.whileWanted((signal) => pool.survey(place, { source, linesBefore, writer }, report, signal));
  if (crash !== undefined) await giveUp(`the thread that read it crashed (${crash})`);
}
