// Draws simple plotly traces as SVG above a plot. What follows the point is drawn this way, so that
// moving it never redraws the regions and costs the same however many there are.

import { svgElement } from "./dom.js";
import { axisRange, dataToPlotArea, plotArea } from "./plotly_private.js";

/** @import { DotStyle, LineStyle, Mark, Point, TextStyle } from "./messages.js" */

/** @type {Record<string, string | undefined>} */
const DASHES = { dot: "2 4", dash: "7 5" };
const TEXT_GAP_PX = 15;

/**
 * @param {SVGElement} layer
 * @param {HTMLElement} canvas The plot under the layer.
 * @param {Mark[]} marks
 */
export function drawMarks(layer, canvas, marks) {
  const { left, top, width, height } = plotArea(canvas);
  Object.assign(layer.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
  const lines = [];
  const dotsAndTexts = [];
  for (const mark of marks) {
    const pixels = pixelsOf(mark, canvas);
    if (mark.mode === "lines") {
      lines.push(lineNode(mark, pixels));
      continue;
    }
    for (const [index, pixel] of pixels.entries()) {
      if (pixel) dotsAndTexts.push(mark.mode === "text" ? textNode(mark, pixel, index) : dotNode(mark, pixel));
    }
  }
  // The inner element clips lines at the axes, while a dot on the edge stays whole.
  layer.replaceChildren(svgElement("svg", { width, height }, ...lines), ...dotsAndTexts);
}

/**
 * @param {Mark} mark
 * @param {HTMLElement} canvas
 * @returns {(Point | null)[]} A null for each gap.
 */
function pixelsOf(mark, canvas) {
  const yAxis = mark.yaxis === "y2" ? "yaxis2" : "yaxis";
  const heights = mark.meta === "upright" ? axisRange(canvas, yAxis) : mark.y;
  return mark.x.map((x, index) => {
    const y = heights[index];
    return x === null || y === null ? null : dataToPlotArea(canvas, [x, y], yAxis);
  });
}

/**
 * @param {LineStyle} style
 * @param {(Point | null)[]} pixels
 */
function lineNode({ line, fillcolor }, pixels) {
  const commands = pixels.map((pixel, index) => {
    if (!pixel) return "";
    return (pixels[index - 1] ? "L" : "M") + pixel.join(" ");
  });
  return svgElement("path", {
    d: commands.join(""),
    fill: fillcolor ?? "none",
    "stroke-linejoin": "round",
    stroke: line.color,
    "stroke-width": line.width,
    "stroke-dasharray": DASHES[line.dash],
  });
}

/**
 * @param {TextStyle} style
 * @param {Point} pixel
 * @param {number} index
 */
function textNode({ text, textfont, textposition }, [x, y], index) {
  // The text is escaped for plotly.
  const words = new DOMParser().parseFromString(text[index], "text/html").body.textContent;
  const place = textposition === "middle right" ? { x: x + TEXT_GAP_PX } : { x, "text-anchor": "middle" };
  return svgElement("text", { ...place, y, fill: textfont.color, "font-size": textfont.size, dy: "0.35em" }, words);
}

/**
 * @param {DotStyle} style
 * @param {Point} pixel
 */
function dotNode({ marker }, [x, y]) {
  const paint = { fill: marker.color, stroke: marker.line.color, "stroke-width": marker.line.width, class: "mp-mark" };
  const r = marker.size / 2;
  if (marker.symbol === "diamond") {
    return svgElement("path", { d: `M${x - r} ${y}l${r} ${-r}l${r} ${r}l${-r} ${r}z`, ...paint });
  }
  return svgElement("circle", { cx: x, cy: y, r, ...paint });
}
