// Where anywidget starts, in a notebook or a served lesson.

import "./older_browsers.js";
import { App } from "./app.js";

/** @import { Model } from "./messages.js" */

const widget = {
  /** @param {{model: Model, el: HTMLElement}} view */
  render({ model, el }) {
    el.classList.add("mp-widget");
    const app = new App(model, el, { isServed: Boolean(document.body.dataset.mpviz) }); // as top.html says
    return () => app.dispose();
  },
};

export default widget;
