// Finds the polygon under the pointer. Flat plots are static, so plotly.js does no hovering.

import { encloses } from "./polygons.js";

/** @import { Point, Trace } from "./messages.js" */

/**
 * The text that a figure holds for the polygon around a point, if any.
 * @param {Trace[]} traces
 * @param {Point} point
 */
export function tipAt(traces, point) {
  for (const trace of traces) {
    if (!Array.isArray(trace.meta)) continue;
    const index = polygonsOf(trace).findIndex((polygon) => encloses(polygon, point));
    if (index >= 0) return trace.meta[index];
  }
  return null;
}

/** @param {Trace} trace Polygons with a gap between each and the next. */
function polygonsOf(trace) {
  /** @type {number[][][]} */
  const polygons = [[]];
  for (const [index, x] of trace.x.entries()) {
    const y = trace.y[index];
    if (x === null || y === null) polygons.push([]);
    else polygons[polygons.length - 1].push([x, y]);
  }
  return polygons;
}
