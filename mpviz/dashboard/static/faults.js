// Says so when a script fails, because a picture that has stopped following its controls looks like a right one.

const faultWatchers = new Set();

function showFault(error) {
  window.mpvizStart?.done();
  for (const node of faultWatchers) {
    node.querySelector(".mp-fault")?.remove();
    const words = `A script failed, so the picture may be missing or out of date (${error}). Reload the page, or try a newer browser. `;
    const notice = el("div", { class: "mp-lost mp-fault", role: "alert" }, words, button("Close", () => notice.remove()));
    node.prepend(notice);
  }
}

// For work whose errors `onFault` would miss: those from deep inside plotly.js, or caught by the notebook.
async function withFaultShown(work) {
  try {
    await work();
  } catch (error) {
    showFault(error);
    throw error;
  }
}

// In a notebook the window's errors are also those of everything else on it.
function onFault(event) {
  const error = event.error ?? event.reason;
  if (`${event.filename} ${error?.stack}`.includes(import.meta.url.split("#")[0]) && error) showFault(error);
}

function watchForFaults(node) {
  faultWatchers.add(node);
  for (const type of ["error", "unhandledrejection"]) window.addEventListener(type, onFault);
}

function stopWatchingForFaults(node) {
  faultWatchers.delete(node);
  if (!faultWatchers.size) for (const type of ["error", "unhandledrejection"]) window.removeEventListener(type, onFault);
}
