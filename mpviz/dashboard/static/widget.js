// Where anywidget starts, in a notebook or a served lesson.

import "./older_browsers.js";
import { App } from "./app.js";

/** @import { Model } from "./messages.js" */

const widget = {
  /** @param {{model: Model, el: HTMLElement}} view */
  render({ model, el }) {
    const app = new App(model, el);
    return () => app.dispose();
  },
};

export default widget;
