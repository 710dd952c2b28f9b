// The only file that reads plotly.js's private fields, since it has no public way between pixels and data.
// Check these functions before raising the bound on plotly in pyproject.toml.

/** @import { Point } from "./messages.js" */

/** @typedef {"xaxis" | "yaxis" | "yaxis2"} AxisName */

/**
 * @typedef {object} DrawnAxis
 * @property {number[]} range
 * @property {number} _offset Pixels from the canvas's edge to the axis's start.
 * @property {number} _m Pixels per unit.
 * @property {(value: number) => number} l2p
 * @property {(pixels: number) => number} p2d
 */

/** @typedef {Record<AxisName, DrawnAxis> & {_size: {l: number, t: number, w: number, h: number}}} DrawnLayout */

/** @param {HTMLElement} canvas */
function drawnLayout(canvas) {
  return /** @type {HTMLElement & {_fullLayout: DrawnLayout}} */ (canvas)._fullLayout;
}

/**
 * The other functions need this to hold.
 * @param {HTMLElement} canvas
 */
export function hasPlot(canvas) {
  return Boolean(drawnLayout(canvas));
}

/**
 * The rectangle inside the axes, in the canvas's pixels.
 * @param {HTMLElement} canvas
 */
export function plotArea(canvas) {
  const { l, t, w, h } = drawnLayout(canvas)._size;
  return { left: l, top: t, width: w, height: h };
}

/**
 * @param {HTMLElement} canvas
 * @param {AxisName} axis
 */
export function axisRange(canvas, axis) {
  return drawnLayout(canvas)[axis].range;
}

/**
 * @param {HTMLElement} canvas
 * @param {Point} point
 * @param {AxisName} yAxis
 * @returns {Point} Pixels from the corner of `plotArea`.
 */
export function dataToPlotArea(canvas, [x, y], yAxis) {
  const layout = drawnLayout(canvas);
  const top = layout[yAxis]._offset - layout._size.t;
  return [layout.xaxis.l2p(x), layout[yAxis].l2p(y) + top];
}

/**
 * @param {HTMLElement} canvas
 * @param {Point} pixel From the canvas's corner.
 * @returns {Point}
 */
export function canvasToData(canvas, [left, top]) {
  const { xaxis, yaxis } = drawnLayout(canvas);
  return [xaxis.p2d(left - xaxis._offset), yaxis.p2d(top - yaxis._offset)];
}

/**
 * @param {HTMLElement} canvas
 * @returns {Point} The width and height of one pixel, in the units of the axes.
 */
export function pixelSize(canvas) {
  const { xaxis, yaxis } = drawnLayout(canvas);
  return [Math.abs(1 / xaxis._m), Math.abs(1 / yaxis._m)];
}
