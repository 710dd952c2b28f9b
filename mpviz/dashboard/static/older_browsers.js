// anywidget calls AbortSignal.any, which came with Safari 17.4, Chrome 116 and Firefox 124.
// It is ES5 because it shares a script tag with starting.js.

if (window.AbortSignal && !AbortSignal.any) {
  AbortSignal.any = function (signals) {
    var either = new AbortController();
    Array.from(signals).forEach(function (signal) {
      function abort() {
        either.abort(signal.reason);
      }
      if (signal.aborted) abort();
      else signal.addEventListener("abort", abort, { signal: either.signal });
    });
    return either.signal;
  };
}
