// Finds the polygon under the pointer. Flat plots are static, so plotly.js does no hovering.

/** @import { Point, Trace } from "./messages.js" */

/**
 * The text that a figure holds for the polygon around a point, if any.
 * @param {Trace[]} traces
 * @param {Point} point
 */
export function tipAt(traces, point) {
  for (const trace of traces) {
    if (!Array.isArray(trace.meta)) continue;
    const polygon = polygonAround(trace, point);
    if (polygon !== null) return trace.meta[polygon];
  }
  return null;
}

/**
 * A point is inside a polygon if a ray from it to the right crosses an odd number of edges.
 * @param {Trace} trace Closed polygons, with a gap between each and the next.
 * @param {Point} point
 * @returns {number | null} The polygon's index.
 */
function polygonAround(trace, [x, y]) {
  let polygon = 0;
  let inside = false;
  for (let end = 1; end <= trace.x.length; end++) {
    const [x0, y0, x1, y1] = [trace.x[end - 1], trace.y[end - 1], trace.x[end], trace.y[end]];
    if (x1 == null || y1 == null) {
      if (inside) return polygon;
      polygon++;
    } else if (x0 !== null && y0 !== null) {
      const spansRay = (y0 > y) !== (y1 > y);
      if (spansRay && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return null;
}
