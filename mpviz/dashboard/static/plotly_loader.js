// Gets the one copy of plotly.js that all plots on a web page share. A served page has it in a script tag. Otherwise
// one view asks its kernel, and another takes over if that view is removed or gets no answer.

const PLOTLY_PATIENCE_MS = 15_000;
const PLOTLY_POLL_MS = 20;

class PlotlyLoader {
  constructor(model) {
    this.model = model;
  }

  // Call this only once the kernel has answered something. While it is busy, every view would get to ask.
  load() {
    return (this.loading ??= this.waitOrAsk());
  }

  async waitOrAsk() {
    while (!window.Plotly && !this.disposed) {
      const asker = window.mpvizPlotlyAsker;
      const coming = document.getElementById("mpviz-plotly") || (asker && !asker.disposed && Date.now() < asker.deadline);
      if (!coming && !this.deadline) {
        this.deadline = Date.now() + PLOTLY_PATIENCE_MS;
        window.mpvizPlotlyAsker = this;
        this.model.send({ type: "plotly" });
      }
      await new Promise((resolve) => setTimeout(resolve, PLOTLY_POLL_MS));
    }
  }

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
