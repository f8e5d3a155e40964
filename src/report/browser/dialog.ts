// A chart lies over the page and has a place of its own in the browser's history, so that Back closes it.
import { button, element } from "./dom.js";

const STATE = "chart";

let closeCurrent: (() => void) | undefined;
/** Going back takes a moment, and would close a chart that was opened meanwhile. */
let goingBack: Promise<unknown> = Promise.resolve();

/** The browser has come to a chart's own place, by a reload or by Forward. */
export const isAtDialog = (): boolean => history.state === STATE;

export const isDialogOpen = (): boolean => closeCurrent !== undefined;

/** `contentOf` is told when the dialog has closed. That gives the focus back to the button that opened it. */
export async function openDialog(
  title: string,
  contentOf: (closed: AbortSignal) => HTMLElement,
  address?: string,
): Promise<void> {
  await goingBack;
  // A second click can come while the first one's result is still being fetched.
  closeCurrent?.();
  if (isAtDialog()) history.replaceState(STATE, "", address);
  else history.pushState(STATE, "", address);

  const closed = new AbortController();
  const { signal } = closed;
  const close = (): void => {
    closeCurrent = undefined;
    closed.abort();
    dialog.close();
    dialog.remove();
  };
  const leave = (): void => {
    close();
    goingBack = new Promise((resolve) => addEventListener("popstate", resolve, { once: true }));
    history.back();
  };
  const head = element("header", {}, element("h1", {}, title), button("Close", leave));
  const dialog = element("dialog", { "aria-label": title }, head, contentOf(signal));
  dialog.addEventListener("close", leave, { signal });
  addEventListener("popstate", close, { signal });
  closeCurrent = close;
  document.body.append(dialog);
  dialog.showModal();
}
