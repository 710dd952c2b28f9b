// Gets the one copy of plotly.js that all plots on a web page share. A served page has it in a script tag. Otherwise
// one view asks its kernel, and another takes over if that view is removed or gets no answer.

/** @import { Model } from "./messages.js" */

const PATIENCE_MS = 15_000;
const POLL_MS = 20;

export class PlotlyLoader {
  /** @type {Promise<void> | undefined} */
  loading;
  /** Until when other views wait for the answer to this one. It is 0 if this one has not asked. */
  deadline = 0;
  disposed = false;

  /** @param {Model} model */
  constructor(model) {
    this.model = model;
  }

  /** Call this only once the kernel has answered something. While it is busy, every view would get to ask. */
  load() {
    this.loading ??= this.waitOrAsk();
    return this.loading;
  }

  async waitOrAsk() {
    while (!window.Plotly && !this.disposed) {
      if (!this.deadline && !isOnItsWay()) {
        this.deadline = Date.now() + PATIENCE_MS;
        window.mpvizPlotlyAsker = this;
        this.model.send({ type: "plotly" });
      }
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  /** @param {BlobPart} script */
  async receive(script) {
    if (window.Plotly) return;
    const address = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    await import(address);
    URL.revokeObjectURL(address);
    if (!window.Plotly) throw new Error("plotly.js did not start");
  }

  dispose() {
    this.disposed = true;
  }
}

function isOnItsWay() {
  if (document.getElementById("mpviz-plotly")) return true; // the tag removes itself when it has loaded or failed
  const asker = window.mpvizPlotlyAsker;
  return asker !== undefined && !asker.disposed && Date.now() < asker.deadline;
}
