// Draws simple plotly traces as SVG above a plot. What follows the point is drawn this way, so that
// moving it never redraws the regions and costs the same however many there are.

const DASHES = { dot: "2 4", dash: "7 5" };

function drawMarks(layer, layout, traces) {
  const { l, t, w, h } = layout._size;
  Object.assign(layer.style, { left: `${l}px`, top: `${t}px`, width: `${w}px`, height: `${h}px` });
  const nodes = (lines) => traces.filter((trace) => (trace.mode === "lines") === lines).flatMap((trace) => markNodes(trace, layout));
  // The inner element clips lines at the axes, while a marker on the edge stays whole.
  layer.replaceChildren(el("svg", { width: w, height: h }, ...nodes(true)), ...nodes(false));
}

function markNodes(trace, layout) {
  const xaxis = layout.xaxis;
  const yaxis = trace.yaxis === "y2" ? layout.yaxis2 : layout.yaxis;
  const top = yaxis._offset - layout._size.t;
  if (trace.meta === "upright") trace = { ...trace, y: yaxis.range };
  const points = trace.x.map((x, i) =>
    x === null || trace.y[i] === null ? null : [xaxis.l2p(x), yaxis.l2p(trace.y[i]) + top],
  );
  if (trace.mode === "lines") {
    const d = points.map((point, i) => (point ? (points[i - 1] ? "L" : "M") + point.join(" ") : "")).join("");
    const { color, width, dash } = trace.line;
    const stroke = { stroke: color, "stroke-width": width, "stroke-dasharray": DASHES[dash] };
    return [el("path", { d, fill: trace.fillcolor ?? "none", "stroke-linejoin": "round", ...stroke })];
  }
  return points.flatMap((point, i) => (point ? [pointNode(trace, point, i)] : []));
}

function pointNode(trace, [x, y], index) {
  if (trace.mode === "text") {
    const { color, size } = trace.textfont;
    const words = new DOMParser().parseFromString(trace.text[index], "text/html").body.textContent;
    const place = trace.textposition === "middle right" ? { x: x + 15 } : { x, "text-anchor": "middle" };
    return el("text", { ...place, y, fill: color, "font-size": size, dy: "0.35em" }, words);
  }
  const { color, size, symbol, line } = trace.marker;
  const paint = { fill: color, stroke: line.color, "stroke-width": line.width, class: "mp-mark" };
  const r = size / 2;
  return symbol === "diamond"
    ? el("path", { d: `M${x - r} ${y}l${r} ${-r}l${r} ${r}l${-r} ${r}z`, ...paint })
    : el("circle", { cx: x, cy: y, r, ...paint });
}

// The text that a figure holds for the polygon under (x, y), if any.
function tipAt(traces, x, y) {
  for (const trace of traces) {
    if (!Array.isArray(trace.meta)) continue;
    let polygon = 0;
    let inside = false;
    for (let i = 1; i <= trace.x.length; i++) {
      const [x0, y0, x1, y1] = [trace.x[i - 1], trace.y[i - 1], trace.x[i], trace.y[i]];
      if (x1 == null) {
        if (inside) return trace.meta[polygon];
        polygon++;
      } else if (x0 !== null && y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) {
        inside = !inside;
      }
    }
  }
  return null;
}
