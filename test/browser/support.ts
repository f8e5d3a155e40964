import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { slackq, useFolder } from "../support/fixtures.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function findChromium(): string {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.SLACKQ_CHROMIUM ?? onPath.find(isProgram);
  if (!found) throw new Error("These tests need Chromium. Put it on PATH, or set SLACKQ_CHROMIUM to its path.");
  return found;
}

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/**
 * A tab that fails its test on any console error, uncaught exception or alert, and on any request beyond `address`'s
 * own origin or file. Chromium logs every refused call as an error: `expected` matches those that a test provokes.
 */
export async function openPage(address: string, expected?: RegExp): Promise<Page & { requested: string[] }> {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  browser ??= chromium.launch({ executablePath: findChromium(), args });
  const context = await (await browser).newContext({ viewport: { width: 1280, height: 900 } });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  const own = address.startsWith("file:") ? address : `${new URL(address).origin}/`;
  const faults: string[] = [];
  const requested: string[] = [];
  const isOutside = (url: string) => !url.startsWith(own) && !/^(data|blob):/.test(url);
  context.on("request", (request) => requested.push(request.url()));
  // What the page's own policy stops never leaves the browser, and is logged as an error.
  context.on("requestfailed", (request) => {
    if (request.failure()?.errorText === "csp") requested.splice(requested.indexOf(request.url()), 1);
  });
  await context.route(
    (url) => isOutside(url.href),
    (route) => route.abort(),
  );
  page.on("console", (message) => {
    if (message.type() === "error" && !expected?.test(message.text())) faults.push(message.text());
  });
  page.on("pageerror", (error) => faults.push(`${error.stack}`));
  page.on("dialog", (dialog) => {
    faults.push(`alert: ${dialog.message()}`);
    void dialog.dismiss();
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
    expect(requested.filter(isOutside)).toEqual([]);
  });
  await page.goto(address);
  return Object.assign(page, { requested });
}

/** Runs a command that writes an HTML file, and opens the file. */
export async function openWritten(args: string[], input = "") {
  const path = join(useFolder(), "out.html");
  await slackq([...args, "-o", path], input);
  return openPage(pathToFileURL(path).href);
}

export const press = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true }).click();

export const figure = (within: Page | Locator, name: string) =>
  within.locator(`.figures div:has(dt:text-is("${name}")) dd`).textContent();

export async function column(within: Page | Locator, table: string, title: string): Promise<string[]> {
  const found = within.getByRole("table", { name: table });
  await found.waitFor();
  const place = (await found.locator("th").allTextContents()).indexOf(title) + 1;
  expect(place).toBeGreaterThan(0);
  return found.locator(`td:nth-child(${place})`).allTextContents();
}

export async function chartTexts(within: Page | Locator): Promise<string[]> {
  await within.locator(".chart svg text").first().waitFor();
  return within.locator(".chart svg text").allTextContents();
}

/** Each would do harm, or vanish, if it were taken for markup, for the chart library's rich text or for a key. */
export const AWKWARD = ["</script><!--", "<img src=x onerror=alert(1)>", "{a|b} {c}", "__proto__", "$& &amp;"];
