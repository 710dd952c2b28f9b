// Says so when a script fails, because a picture that has stopped following its controls looks like a right one.

import { button, element } from "./dom.js";

// All the modules are linked into one script, so this is the address of each.
const OWN_ADDRESS = import.meta.url.split("#")[0];

/** @type {Set<Element>} */
const watchers = new Set();

/** @param {unknown} error */
function showFault(error) {
  window.mpvizStart?.done();
  const words =
    `A script failed, so the picture may be missing or out of date (${error}). ` +
    "Reload the page, or try a newer browser. ";
  for (const node of watchers) {
    node.querySelector(".mp-fault")?.remove();
    const notice = element("div", { class: "mp-lost mp-fault", role: "alert" }, words);
    notice.append(button("Close", () => notice.remove()));
    node.prepend(notice);
  }
}

/**
 * For work whose errors `showOwnFault` would miss: those from deep inside plotly.js, or caught by the notebook.
 * @param {() => void | Promise<void>} work
 */
export async function withFaultShown(work) {
  try {
    await work();
  } catch (error) {
    showFault(error);
    throw error;
  }
}

/**
 * In a notebook the window's errors are also those of everything else on it.
 * @param {Event & {error?: Error, reason?: Error, filename?: string}} event
 */
function showOwnFault(event) {
  const error = event.error ?? event.reason;
  if (error && `${event.filename} ${error.stack}`.includes(OWN_ADDRESS)) showFault(error);
}

/** @param {Element} node Where to show them. */
export function watchForFaults(node) {
  watchers.add(node);
  window.addEventListener("error", showOwnFault);
  window.addEventListener("unhandledrejection", showOwnFault);
}

/** @param {Element} node */
export function stopWatchingForFaults(node) {
  watchers.delete(node);
  if (watchers.size) return;
  window.removeEventListener("error", showOwnFault);
  window.removeEventListener("unhandledrejection", showOwnFault);
}
