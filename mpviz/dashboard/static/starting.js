// Tells a visitor how their page is doing until its first picture, and tries again if it has failed.
// It is ES5, so that a browser that is too old for everything else can say so.

window.mpvizStart = (function () {
  var STALL_MS = 15000;
  var POLL_MS = 3000;
  var RETRIES = 3;

  var card = document.getElementById("waiting");
  var base = card.getAttribute("data-base");
  var retries = (history.state && history.state.mpvizRetries) || 0; // the state outlives a reload
  var state = "starting"; // then "troubled", "failed" or "done"
  var kernel = null;
  var connected = false;
  var lastNews = Date.now();

  function say(headline, detail) {
    card.children[0].textContent = headline;
    card.children[1].textContent = detail;
    card.children[2].hidden = state === "starting";
    card.setAttribute("role", state === "starting" ? "status" : "alert");
  }

  function isPending() {
    return state === "starting" || state === "troubled";
  }

  // The status is 0 if there was no answer.
  function ask(path, then) {
    var request = new XMLHttpRequest();
    request.open("GET", base + path + "&" + Date.now());
    request.timeout = STALL_MS;
    request.onloadend = function () {
      then(request.status, request.responseText);
    };
    request.send();
  }

  function leave() {
    var proof = "?_xsrf=" + encodeURIComponent(card.getAttribute("data-xsrf"));
    if (kernel && navigator.sendBeacon) navigator.sendBeacon(base + "voila/api/shutdown/" + kernel + proof);
    kernel = null;
  }

  function reload(count) {
    leave();
    history.replaceState({ mpvizRetries: count }, "");
    location.reload();
  }

  // A reload while the server is away would leave the visitor on the browser's error page.
  function reloadOnceReachable(reason) {
    ask("lessons?retry", function (status) {
      if (status && status < 500) return reload(retries + 1);
      say(reason, "This page keeps trying until the server answers.");
      setTimeout(reloadOnceReachable, POLL_MS, reason);
    });
  }

  function fail(reason) {
    if (!isPending()) return;
    state = "failed";
    leave();
    if (retries >= RETRIES) return say(reason, "It has failed " + (retries + 1) + " times. Tell whoever runs this mpviz.");
    say(reason, "This page tries again in a moment.");
    // At random, so that a class does not come back all at once.
    setTimeout(reloadOnceReachable, POLL_MS * (retries + 1) * (1 + Math.random()), reason);
  }

  // A reload would not mend these, and the picture may still come.
  function trouble(headline, detail) {
    if (state !== "starting") return;
    state = "troubled";
    say(headline, detail);
  }

  function scriptFailed(message) {
    var needs = "mpviz needs at least " + card.getAttribute("data-browsers") + ". ";
    trouble("A script failed in this browser.", needs + "The error was: " + message);
  }

  function watch() {
    if (!isPending()) return;
    setTimeout(watch, POLL_MS);
    // Until the page has come the server sends news every few seconds. Chrome never ends a page that was cut off.
    var cutOff = document.readyState !== "loading" || Date.now() - lastNews > 2 * STALL_MS;
    if (!kernel && cutOff) return fail("The page did not arrive whole.");
    if (Date.now() - lastNews > STALL_MS) {
      var proxy = kernel && !connected ? ", or a proxy may not be passing websockets on" : "";
      trouble("This is taking longer than it should.", "The network may be slow" + proxy + ". The page is still loading.");
    }
    if (!kernel) return;
    ask("api/kernels/" + kernel + "?waiting", function (status, text) {
      if (status === 200) connected = /"connections": [1-9]/.test(text);
      else if (status >= 500) fail("The server cannot be reached.");
      else if (status >= 400) fail("The server has lost this page's Python.");
    });
  }

  card.children[2].onclick = function () {
    reload(0);
  };
  window.addEventListener(
    "error",
    function (event) {
      var address = event.target.src || event.target.href || event.filename || "";
      if (address.indexOf(location.protocol + "//" + location.host) < 0) return; // a browser extension's
      if (event.target === window) scriptFailed(event.message);
      // If plotly.js does not arrive, the widget asks its kernel for it.
      else if (event.target.id !== "mpviz-plotly") fail("A part of the page did not arrive.");
    },
    true
  );
  window.addEventListener("unhandledrejection", function (event) {
    scriptFailed(event.reason);
  });
  // Voila waits for "beforeunload", which phones and iPads do not send.
  window.addEventListener("pagehide", leave);
  window.addEventListener("pageshow", function (event) {
    if (event.persisted) location.reload(); // Back has restored a page whose kernel has ended
  });
  // Behind a proxy, the server learns from this what the page's own origin is.
  document.cookie = "mpviz-origin=" + encodeURIComponent(location.origin) + "; SameSite=Strict; Path=" + base;
  say("mpviz is starting…", "");
  setTimeout(watch, POLL_MS);

  function queued(ahead) {
    lastNews = Date.now();
    if (state === "starting") say("mpviz is starting…", ahead ? "Visitors ahead of you: " + ahead : "");
  }

  return {
    fail: fail,
    queued: queued,
    arrived: function (id) {
      kernel = id;
      queued(0);
    },
    done: function () {
      if (!isPending()) return;
      state = "done";
      card.remove();
      history.replaceState(null, "");
    },
  };
})();
