// The script of the web page.
import type { WorkerStatus } from "../../model/batch.js";
import { messageOf } from "../../model/errors.js";
import type { PageData } from "../data.js";
import { apiKey, json, pause, Refusal } from "./api.js";
import { BatchPanel } from "./batch-panel.js";
import { button, card, element, embeddedData, hint, setText, toolbar } from "../../report/browser/dom.js";
import { UploadPanel } from "./upload-panel.js";

const WORKER_CHECK_MS = 3000;
const NO_WORKER = "No worker is running, so batches will wait. Start one with: slackq worker";

const problem = element("div", { class: "notice problem", role: "alert" });
const workerNotice = element("div", { class: "notice", role: "status" });
const clearProblem = (): void => setText(problem, "");
let batch: BatchPanel | undefined;
let hasWorker = false;

const keyInput = element("input", { type: "password", autocomplete: "off", required: "" });
const keyForm = element(
  "form",
  {},
  toolbar(element("label", {}, "API key", keyInput), element("button", {}, "Use this key")),
);
const keyCard = card("This server needs its API key", keyForm, hint("The key is kept until this tab is closed."));
const forgetKey = button("Forget the key", () => askForKey(), { class: "link" });

const uploads = new UploadPanel(embeddedData<PageData>().example, {
  onStart: clearProblem,
  onProblem: showProblem,
  // The address names the batch, so that it survives a reload and can be passed on.
  onBatch: ({ id }, name) => (location.hash = new URLSearchParams({ batch: id, name }).toString()),
});

function askForKey(): void {
  apiKey.forget();
  batch?.close();
  keyCard.hidden = false;
  uploads.element.hidden = forgetKey.hidden = true;
  setText(workerNotice, "");
  keyInput.focus();
}

function showProblem(error: unknown): void {
  if (!(error instanceof Refusal && error.status === 401)) return setText(problem, messageOf(error));
  if (apiKey.read() !== null) setText(problem, "The server does not accept this key.");
  askForKey();
}

async function checkWorkers(): Promise<void> {
  hasWorker = (await json<{ workers: WorkerStatus[] }>("v1/workers")).workers.length > 0;
  setText(workerNotice, hasWorker ? "" : NO_WORKER);
}

function showBatchOfAddress(): void {
  if (!keyCard.hidden) return;
  const address = new URLSearchParams(location.hash.slice(1));
  const id = address.get("batch");
  batch?.close();
  if (!id) return;
  batch = new BatchPanel(id, address.get("name") ?? undefined, { onProblem: showProblem, onFreshStart: clearProblem });
  main.append(batch.element);
}

/** The first call also tells whether a key is needed. */
async function enter(): Promise<void> {
  clearProblem();
  keyCard.hidden = true;
  await checkWorkers().catch(showProblem);
  if (!keyCard.hidden) return;
  uploads.element.hidden = false;
  forgetKey.hidden = apiKey.read() === null;
  showBatchOfAddress();
}

/** Asks only while the answer matters, so that an idle tab leaves the server's log alone. */
async function watchWorkers(): Promise<void> {
  for (;;) {
    await pause(WORKER_CHECK_MS);
    const matters = !hasWorker || uploads.isSending || batch?.isUnderWay;
    // An outage is reported by the call that the user is waiting for.
    if (matters && keyCard.hidden) await checkWorkers().catch(() => setText(workerNotice, ""));
  }
}

keyForm.addEventListener("submit", (event) => {
  event.preventDefault();
  const key = keyInput.value.trim();
  // Other characters could not be sent in a header.
  if (!/^[!-~]+$/.test(key))
    return setText(problem, "An API key has only ASCII letters, digits and signs, and no spaces.");
  apiKey.keep(key);
  keyInput.value = "";
  void enter().then(() => uploads.focus());
});
addEventListener("hashchange", () => {
  clearProblem();
  showBatchOfAddress();
});

const links = [element("a", { href: "docs" }, "API"), element("a", { href: "queue" }, "Queue board")];
const head = element("header", {}, element("h1", {}, "slackq"), element("nav", {}, forgetKey, ...links));
const main = element("main", {}, head, problem, workerNotice, keyCard, uploads.element);
uploads.element.hidden = forgetKey.hidden = true;
document.body.append(main);
void enter().then(watchWorkers);
