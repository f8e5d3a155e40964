import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { eventually, slackq, useFolder } from "../support/fixtures.js";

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
  within.locator(`.figures div:has(dt:text-is("${name}")) dd:visible`).textContent();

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

export const PHONE = { width: 390, height: 844 };
export const LAPTOP = { width: 1366, height: 768 };

/** No text reaches beyond the window's sides or those of its chart, and nothing scrolls sideways. */
export const expectFits = (page: Page) =>
  eventually(() =>
    page.locator("html, body *").evaluateAll((all) =>
      all.flatMap((element) => {
        const { left, right, width } = element.getBoundingClientRect();
        const frame = (element.closest(".chart") ?? document.documentElement).getBoundingClientRect();
        const isText = element.children.length === 0 && element.textContent !== "";
        const isCut = isText && width > 0 && (left < frame.left - 1 || right > frame.right + 1);
        const scrolls = element.matches("html, dialog, .scroller") && element.scrollWidth > element.clientWidth;
        return isCut || scrolls ? [`${element.tagName} ${element.textContent.slice(0, 40)}`] : [];
      }),
    ),
  ).toEqual([]);

/** The texts of the schedule's chart and legend that are out of the window. */
export async function belowTheFold(within: Page | Locator): Promise<string[]> {
  const schedule = within.locator('.card:has(> h2:text-is("Schedule"))');
  expect(await chartTexts(schedule)).toContain("Resource share");
  return schedule
    .locator(".chart text, .legend li")
    .evaluateAll((all) =>
      all.filter((text) => text.getBoundingClientRect().bottom > innerHeight).map((text) => text.textContent),
    );
}

/** The texts, in charts too, whose contrast with their ground is under the 4.5 that WCAG asks for. */
export const faintTexts = (page: Page) =>
  page.locator("body *:not(script, noscript)").evaluateAll((all) => {
    const luminance = (colour: string) => {
      const linear = colour.match(/[\d.]+/g)!.map((part) => ((Number(part) / 255 + 0.055) / 1.055) ** 2.4);
      return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05;
    };
    const groundOf = (element: Element): string => {
      const { backgroundColor } = getComputedStyle(element);
      return backgroundColor === "rgba(0, 0, 0, 0)" ? groundOf(element.parentElement!) : backgroundColor;
    };
    return all.flatMap((element) => {
      if (element.children.length > 0 || element.textContent === "") return [];
      const style = getComputedStyle(element);
      const ratio = luminance(element.closest("svg") ? style.fill : style.color) / luminance(groundOf(element));
      return Math.max(ratio, 1 / ratio) >= 4.5 ? [] : [element.textContent];
    });
  });
