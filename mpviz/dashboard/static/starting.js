// Tells a visitor how their page is doing until its first picture, and tries again if it has failed.
// It is ES5, and so imports nothing, so that a browser that is too old for everything else can say so.

var STALL_MS = 15000;
var POLL_MS = 3000;
var MAX_RETRIES = 3;

var card = /** @type {HTMLElement} */ (document.getElementById("waiting"));
var retryButton = /** @type {HTMLElement} */ (card.children[2]);
var baseUrl = card.getAttribute("data-base");
/** @type {number} */
var retries = (history.state && history.state.mpvizRetries) || 0; // the state outlives a reload
/** @type {"starting" | "troubled" | "failed" | "done"} */
var state = "starting";
/** @type {string | null} */
var kernelId = null;
var hasWebsocket = false;
var lastNews = Date.now();

/**
 * @param {string} headline
 * @param {string} detail
 */
function say(headline, detail) {
  card.children[0].textContent = headline;
  card.children[1].textContent = detail;
  retryButton.hidden = state === "starting";
  card.setAttribute("role", state === "starting" ? "status" : "alert");
}

function isPending() {
  return state === "starting" || state === "troubled";
}

/**
 * @param {string} path With a query, to which the time is added so that no cache answers.
 * @param {(status: number, text: string) => void} onAnswer The status is 0 if there was no answer.
 */
function askServer(path, onAnswer) {
  var request = new XMLHttpRequest();
  request.open("GET", baseUrl + path + "&" + Date.now());
  request.timeout = STALL_MS;
  request.onloadend = function () {
    onAnswer(request.status, request.responseText);
  };
  request.send();
}

function endKernel() {
  var proof = "?_xsrf=" + encodeURIComponent(card.getAttribute("data-xsrf") || "");
  if (kernelId && navigator.sendBeacon) navigator.sendBeacon(baseUrl + "voila/api/shutdown/" + kernelId + proof);
  kernelId = null;
}

/** @param {number} retriesSoFar */
function reload(retriesSoFar) {
  endKernel();
  history.replaceState({ mpvizRetries: retriesSoFar }, "");
  location.reload();
}

/**
 * A reload while the server is away would leave the visitor on the browser's error page.
 * @param {string} reason
 */
function reloadOnceReachable(reason) {
  askServer("lessons?retry", function (status) {
    if (status && status < 500) return reload(retries + 1);
    say(reason, "This page keeps trying until the server answers.");
    setTimeout(reloadOnceReachable, POLL_MS, reason);
  });
}

/** @param {string} reason */
function fail(reason) {
  if (!isPending()) return;
  state = "failed";
  endKernel();
  if (retries >= MAX_RETRIES) {
    say(reason, "It has failed " + (retries + 1) + " times. Tell whoever runs this mpviz.");
    return;
  }
  say(reason, "This page tries again in a moment.");
  // At random, so that a class does not come back all at once.
  setTimeout(reloadOnceReachable, POLL_MS * (retries + 1) * (1 + Math.random()), reason);
}

/**
 * For trouble that a reload would not mend, and after which the picture may still come.
 * @param {string} headline
 * @param {string} detail
 */
function warn(headline, detail) {
  if (state !== "starting") return;
  state = "troubled";
  say(headline, detail);
}

/** @param {unknown} error */
function scriptFailed(error) {
  var needs = "mpviz needs at least " + card.getAttribute("data-browsers") + ". ";
  warn("A script failed in this browser.", needs + "The error was: " + error);
}

/** @param {ErrorEvent} event From a script that has failed, or from a tag whose file has not arrived. */
function onError(event) {
  var tag = /** @type {{id?: string, src?: string, href?: string}} */ (event.target);
  var address = tag.src || tag.href || event.filename || "";
  if (address.indexOf(location.protocol + "//" + location.host) < 0) return; // a browser extension's
  if (event.target === window) scriptFailed(event.message);
  // If plotly.js does not arrive, the widget asks its kernel for it.
  else if (tag.id !== "mpviz-plotly") fail("A part of the page did not arrive.");
}

function checkProgress() {
  if (!isPending()) return;
  setTimeout(checkProgress, POLL_MS);
  // Until the page has come the server sends news every few seconds. Chrome never ends a page that was cut off.
  var silence = Date.now() - lastNews;
  var pageHasEnded = document.readyState !== "loading" || silence > 2 * STALL_MS;
  if (!kernelId && pageHasEnded) return fail("The page did not arrive whole.");
  if (silence > STALL_MS) {
    var proxy = kernelId && !hasWebsocket ? ", or a proxy may not be passing websockets on" : "";
    warn("This is taking longer than it should.", "The network may be slow" + proxy + ". The page is still loading.");
  }
  if (!kernelId) return;
  askServer("api/kernels/" + kernelId + "?waiting", function (status, text) {
    if (status === 200) hasWebsocket = /"connections": [1-9]/.test(text);
    else if (status >= 500) fail("The server cannot be reached.");
    else if (status >= 400) fail("The server has lost this page's Python.");
  });
}

/** @param {number} ahead */
function queued(ahead) {
  lastNews = Date.now();
  if (state === "starting") say("mpviz is starting…", ahead ? "Visitors ahead of you: " + ahead : "");
}

/** @param {string} id */
function arrived(id) {
  kernelId = id;
  queued(0);
}

function done() {
  if (!isPending()) return;
  state = "done";
  card.remove();
  history.replaceState(null, "");
}

retryButton.onclick = function () {
  reload(0);
};
window.addEventListener("error", onError, true); // a tag's error does not bubble
window.addEventListener("unhandledrejection", function (event) {
  scriptFailed(event.reason);
});
// Voila waits for "beforeunload", which phones and iPads do not send.
window.addEventListener("pagehide", endKernel);
window.addEventListener("pageshow", function (event) {
  if (event.persisted) location.reload(); // Back has restored a page whose kernel has ended
});
// Behind a proxy, the server learns from this what the page's own origin is.
document.cookie = "mpviz-origin=" + encodeURIComponent(location.origin) + "; SameSite=Strict; Path=" + baseUrl;
say("mpviz is starting…", "");
setTimeout(checkProgress, POLL_MS);
window.mpvizStart = { queued: queued, arrived: arrived, fail: fail, done: done };
