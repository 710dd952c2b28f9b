// Where the page that `save` writes as HTML starts. It finds the region and evaluates its formulas with no kernel.

import { Controls } from "./controls.js";
import { arrange, element, embeddedJson, setMarkup } from "./dom.js";
import { watchForFaults, withFaultShown } from "./faults.js";
import { Panel } from "./panel.js";

/** @import { Mark, PageRequest, PanelSpec, SliderSpec } from "./messages.js" */

// Every matrix here acts on z = (point, 1).

/** @typedef {{rows: number[][]}} Polyhedron It holds the points at which no row is positive. */

/**
 * @typedef {object} Region
 * @property {number[][]} rows As for a polyhedron.
 * @property {number[][]} x The optimum times σ.
 * @property {number[][]} value The quadratic form of the cost times σ.
 * @property {string} about Markup.
 * @property {string[]} equations Markup for each variable.
 * @property {string} formula Markup for the cost.
 */

/**
 * @typedef {object} SavedData What standalone.py writes.
 * @property {Record<string, PanelSpec>} panels
 * @property {Omit<SliderSpec, "value">[]} controls One for each axis. Its key is the parameter's index.
 * @property {number[]} point
 * @property {Region[]} entries
 * @property {(Polyhedron & {name: string})[]} sets Invariancy sets, the lowest dimension first.
 * @property {number[][]} parameterCost The quadratic form of the cost that no variable affects.
 * @property {number | null} sigma The index of σ, if it is a parameter.
 * @property {number} sign It is -1 if the problem maximises.
 * @property {number} border How far outside a polyhedron a point may lie.
 * @property {string} unit
 * @property {Record<"handle" | "solid" | "upright", Mark>} marks
 * @property {string} status
 * @property {string} absent What to say where there is no optimum.
 */

/** @typedef {{region: Region, x: number[], value: number, partition?: string}} Optimum */

const COST_TOLERANCE = 1e-12; // relative; of regions that tie, the first is shown

class SavedPage {
  pointControls = element("div", { class: "mp-point" });
  readout = element("div", { class: "mp-readout" });

  /** @param {SavedData} data */
  constructor(data) {
    this.data = data;
    this.point = data.point;
    this.controls = new Controls(this);
    this.panels = Object.entries(data.panels).map(([name, spec]) => new Panel(name, spec, this));

    const question = "How does the optimum change with the parameters? ";
    const grid = element("div", { class: "mp-grid" }, ...this.panels.map((panel) => panel.node));
    grid.style.setProperty("--columns", "2");
    const page = element(
      "div",
      { class: "mp-page mp-alone" },
      element("div", { class: "mp-question" }, question, element("b", {}, "Drag the black point.")),
      grid,
      element("div", { class: "mp-here" }, this.pointControls, this.readout),
      element("footer", {}, element("div", { class: "mp-status" }, data.status)),
    );
    this.node = element("div", { class: "mp-app mp-served" }, page);
  }

  /** @param {PageRequest} request */
  request(request) {
    for (const [axis, { key, low, high }] of this.data.controls.entries()) {
      let value;
      if (request.type === "drag") value = roundedForSpan(request.point[axis], high - low);
      else if (request.type === "set") value = request.changes[key];
      if (typeof value !== "number" || !Number.isFinite(value)) continue;
      this.point[Number(key)] = Math.min(high, Math.max(low, value));
    }
    this.showOverlay({});
  }

  /** @param {Record<string, PanelSpec | undefined>} newPanels */
  showOverlay(newPanels) {
    const { data } = this;
    const optimum = optimumAt(data, this.point);
    const sliders = data.controls.map((spec) => ({ ...spec, value: this.point[Number(spec.key)] }));
    const marks = marksAt(data, sliders.map((slider) => slider.value), optimum?.value ?? null);
    for (const panel of this.panels) panel.show(newPanels[panel.name], marks[panel.name]);
    arrange(this.pointControls, this.controls.update(sliders, () => false));
    const absent = `<div><b data-read=status>${data.absent}</b></div>`;
    setMarkup(this.readout, optimum ? readoutMarkup(optimum, data.unit) : absent);
  }
}

/**
 * The optimum in the cheapest region that holds the point.
 * @param {SavedData} data
 * @param {number[]} point
 * @returns {Optimum | null}
 */
function optimumAt(data, point) {
  const z = [...point, 1];
  const sigma = data.sigma === null ? 1 : z[data.sigma];
  /** @param {Polyhedron} polyhedron */
  const holdsPoint = ({ rows }) => rows.every((row) => dot(row, z) <= data.border);
  let best = null;
  for (const region of data.entries.filter(holdsPoint)) {
    const cost = quadraticForm(region.value, z) / sigma;
    if (!best || cost < best.cost - COST_TOLERANCE * Math.abs(best.cost)) best = { region, cost };
  }
  if (!best) return null;
  return {
    region: best.region,
    x: best.region.x.map((row) => dot(row, z) / sigma),
    value: data.sign * (best.cost + quadraticForm(data.parameterCost, z)),
    partition: data.sets.find(holdsPoint)?.name,
  };
}

/**
 * @param {SavedData} data
 * @param {number[]} coordinates The point along the one or two axes.
 * @param {number | null} value
 * @returns {Record<string, Mark[]>} For each panel that a saved page can have.
 */
function marksAt({ marks }, [x, y], value) {
  const upright = { ...marks.upright, x: [x, x] };
  return {
    regions: [{ ...marks.handle, x: [x], y: [y] }],
    surface: [{ ...marks.solid, x: [x], y: [y], z: [value] }],
    curve: [upright, { ...marks.handle, x: [x], y: [value] }],
    paths: [upright],
  };
}

/**
 * @param {Optimum} optimum
 * @param {string} unit
 */
function readoutMarkup({ region, x, value, partition }, unit) {
  const where =
    partition === undefined
      ? region.about
      : column("Optimal partition", [`<span class=mp-big data-read=partition>${partition}</span>`]);
  const variables = x.map((entry, i) => `${region.equations[i]} → <b data-read=x${i}>${written(entry, 5)}</b>`);
  const escapedUnit = element("span", {}, unit).outerHTML;
  const cost = `<span class=mp-big data-read=cost>${written(value, 6)}</span> ${escapedUnit}`;
  return where + column("Optimum", variables) + column("Optimal value", [cost, region.formula]);
}

/**
 * @param {string} heading
 * @param {string[]} lines
 */
function column(heading, lines) {
  return `<div><h4>${heading}</h4>${lines.map((line) => `<p>${line}</p>`).join("")}</div>`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
function written(value, digits) {
  return String(Number(value.toPrecision(digits))).replace("-", "−");
}

/**
 * Rounded to a thousandth of the span or finer, since a drag is no more exact than that.
 * @param {number} value
 * @param {number} span
 */
function roundedForSpan(value, span) {
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(span)));
  return Number(value.toFixed(decimals));
}

/**
 * @param {number[]} row
 * @param {number[]} z
 */
function dot(row, z) {
  return row.reduce((sum, entry, index) => sum + entry * z[index], 0);
}

/**
 * @param {number[][]} matrix
 * @param {number[]} z
 */
function quadraticForm(matrix, z) {
  return dot(matrix.map((row) => dot(row, z)), z);
}

const saved = new SavedPage(/** @type {SavedData} */ (embeddedJson("mpviz-data")));
document.getElementById("mpviz-needs")?.replaceWith(saved.node);
watchForFaults(saved.node);
withFaultShown(() => saved.showOverlay(saved.data.panels));
