// Where a page with no kernel starts: one that `save` wrote, or one of a static site.

import { App } from "./app.js";
import { answerBox } from "./questions.js";
import { RecordedModel } from "./recorded.js";

document.getElementById("mpviz-needs")?.remove();
for (const place of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-mpviz-part]"))) {
  const data = JSON.parse(place.firstElementChild?.textContent ?? "");
  switch (place.dataset.mpvizPart) {
    case "widget":
      new App(new RecordedModel(data), place, { ownsWindow: data.ownsWindow, lessons: data.lessons, isRecorded: true });
      break;
    case "question":
      place.append(answerBox(data));
      break;
    case "figure":
      window.Plotly.react(place, data.data ?? [], data.layout ?? {}, { staticPlot: false, displayModeBar: false });
  }
}
