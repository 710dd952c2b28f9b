// The controls of one page, each with a place for its error.

import { element } from "./dom.js";
import { buildInput } from "./inputs.js";

/** @import { Input, InputOwner } from "./inputs.js" */
/** @import { ControlError, ControlSpec } from "./messages.js" */

/** @typedef {{node: HTMLElement, input: Input<ControlSpec>, error: HTMLElement, shape: string}} Control */

const UPDATABLE_FIELDS = ["value", "low", "high", "step", "caption"];
const EXCERPT_BEFORE = 24;
const EXCERPT_AFTER = 12;

export class Controls {
  /** @type {Map<string, Control>} */
  byKey = new Map();

  /** @param {InputOwner} page */
  constructor(page) {
    this.page = page;
  }

  /**
   * A control that is already there is kept, so a drag on it goes on.
   * @param {ControlSpec[]} specs
   * @param {(key: string) => boolean} isChanging Whether the user has set a value that the specs do not know yet.
   * @returns {HTMLElement[]} A node for each spec.
   */
  update(specs, isChanging) {
    const earlier = this.byKey;
    this.byKey = new Map();
    return specs.map((spec) => {
      const old = earlier.get(spec.key);
      const control = old?.shape === shapeOf(spec) ? old : this.build(spec);
      if (control !== old || !isChanging(spec.key)) control.input.update(spec);
      this.byKey.set(spec.key, control);
      return control.node;
    });
  }

  /**
   * @param {ControlSpec} spec
   * @returns {Control}
   */
  build(spec) {
    const input = buildInput(spec, this.page);
    const error = element("div", { class: "mp-error", role: "alert" });
    const attributes = { class: `mp-control mp-${spec.kind}`, "data-control": spec.key };
    return { node: element("div", attributes, ...input.content, error), input, error, shape: shapeOf(spec) };
  }

  /**
   * @param {ControlError | null} error
   * @returns {boolean} Whether the error found its control.
   */
  showError(error) {
    for (const [key, control] of this.byKey) control.error.textContent = key === error?.key ? error.message : "";
    const control = error && this.byKey.get(error.key);
    if (!control) return false;
    const area = control.node.querySelector("textarea");
    const excerpt = area && excerptAtError(area.value, error.message);
    if (excerpt) control.error.append(excerpt);
    control.node.closest("details")?.setAttribute("open", "");
    return true;
  }
}

/**
 * All of a spec that cannot change without a new control.
 * @param {ControlSpec} spec
 */
function shapeOf(spec) {
  return JSON.stringify(Object.entries(spec).filter(([field]) => !UPDATABLE_FIELDS.includes(field)));
}

/**
 * The text around the place that a message names, if it names one.
 * @param {string} text
 * @param {string} message
 */
function excerptAtError(text, message) {
  const place = /^Line (\d+), column (\d+)/.exec(message);
  const line = place && text.split("\n")[Number(place[1]) - 1];
  if (!line) return null;
  const characters = [...line]; // as Python counts them, not in UTF-16
  const index = Number(place[2]) - 1;
  const before = characters.slice(Math.max(0, index - EXCERPT_BEFORE), index).join("");
  const after = characters.slice(index + 1, index + 1 + EXCERPT_AFTER).join("");
  return element("code", {}, before, element("mark", {}, characters[index] ?? " "), after);
}
