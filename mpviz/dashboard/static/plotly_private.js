// The only file that reads plotly.js's private fields, since it has no public way between pixels and data.
// Check these functions before raising the bound on plotly in pyproject.toml.

/** @import { Axes, DrawnAxis } from "./axes.js" */

/** @typedef {{range: number[], _offset: number, _length: number}} PlotlyAxis */

/** @param {HTMLElement} canvas */
function drawnLayout(canvas) {
  return /** @type {HTMLElement & {_fullLayout: Record<string, PlotlyAxis>}} */ (canvas)._fullLayout;
}

/** @param {HTMLElement} canvas */
export function hasPlot(canvas) {
  return Boolean(drawnLayout(canvas));
}

/**
 * @param {HTMLElement} canvas With a flat plot.
 * @returns {Axes}
 */
export function axesOf(canvas) {
  const { xaxis, yaxis, yaxis2 } = drawnLayout(canvas);
  /** @type {(axis: PlotlyAxis) => DrawnAxis} */
  const upwards = ({ range, _offset, _length }) => ({ span: range, pixels: [_offset + _length, _offset] });
  const x = { span: xaxis.range, pixels: [xaxis._offset, xaxis._offset + xaxis._length] };
  return { x, y: upwards(yaxis), y2: yaxis2 && upwards(yaxis2) };
}
