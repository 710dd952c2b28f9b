// What the scripts share through `window`, because they reach a web page separately.

import type { Figure, Layout, Trace } from "./messages.js";
import type { PlotlyLoader } from "./plotly_loader.js";

declare global {
  interface Window {
    /** Only there once `PlotlyLoader` has finished. */
    Plotly: {
      react(
        canvas: HTMLElement,
        data: Trace[],
        layout: Layout,
        config: { staticPlot: boolean; displayModeBar: boolean },
      ): Promise<unknown>;
      toImage(
        figure: Figure,
        options: { format: string; width: number; height: number; scale: number },
      ): Promise<string>;
      purge(canvas: HTMLElement): void;
    };
    /** The view that last asked its kernel for plotly.js. */
    mpvizPlotlyAsker?: PlotlyLoader;
    /** From starting.js, on a served page. The server calls `queued`, `arrived` and `fail` too. */
    mpvizStart?: {
      queued(ahead: number): void;
      arrived(kernelId: string): void;
      fail(reason: string): void;
      done(): void;
    };
  }
}
