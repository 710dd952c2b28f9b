// One titled card that holds a plot or some markup, with dragging, zooming and hovering.

import { axesOfPoster, unitsPerPixel, valueOf } from "./axes.js";
import { button, element, offerFile, setMarkup, svgElement } from "./dom.js";
import { withFaultShown } from "./faults.js";
import { drawMarks } from "./marks.js";
import { axesOf, hasPlot } from "./plotly_private.js";
import { tipAt } from "./tips.js";

/** @import { Axes } from "./axes.js" */
/** @import { Figure, Layout, Mark, PageRequest, PanelSpec, Point, Poster } from "./messages.js" */

const SETTLE_MS = 180; // 3-D is slow to redraw, so it waits until the point rests, and longer if it is slower
const MAX_SETTLE_MS = 800;
const ZOOM_STEP = 0.6;
const MAX_WHEEL_DELTA = 50; // a notch of a mouse's wheel reports far more than a touchpad does
const WHEEL_DELTA_PER_E_FOLD = 250;
const TABLE_HEAD_PX = 28;

export class Panel {
  /** @type {Mark[]} */
  marks = [];
  /** @type {number[][] | null} The ranges of x and y, or null to show everything. */
  zoom = null;
  /** @type {Point | null} While the plot is panned, the point of it that stays under the pointer. */
  grip = null;
  pressed = false;
  enlarged = false;
  /** @type {number | undefined} */
  redrawTimer;
  settleTime = SETTLE_MS;
  /** @type {unknown[]} All that the plot on the screen depends on. */
  plotted = [];

  title = element("h3");
  canvas = element("div", { class: "mp-canvas" });
  markLayer = svgElement("svg", { class: "mp-marks" });
  poster = element("img", { class: "mp-poster", alt: "", hidden: true });
  tip = element("div", { class: "mp-tip", hidden: true });
  body = element("div", { class: "mp-panel-body" }, this.canvas, this.poster, this.markLayer, this.tip);

  /**
   * Nothing is drawn until `show` gets the spec too.
   * @param {string} name
   * @param {PanelSpec} spec
   * @param {{request(request: PageRequest): void}} page
   */
  constructor(name, spec, page) {
    this.name = name;
    this.spec = spec;
    this.page = page;
    const header = element("header", {}, this.title, this.buildTools());
    this.node = element("section", { class: "mp-panel", "data-panel": name }, header, this.body);
    this.body.addEventListener("pointerdown", (event) => this.press(event));
    this.body.addEventListener("pointermove", (event) => this.move(event));
    this.body.addEventListener("pointerleave", () => (this.tip.hidden = true));
    this.body.addEventListener("lostpointercapture", () => this.release());
    this.body.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.observer = new ResizeObserver(() => this.redraw());
    this.observer.observe(this.body);
  }

  buildTools() {
    /** @type {(sign: string, title: string, action: () => void, className?: string) => HTMLElement} */
    const tool = (sign, title, action, className) =>
      button(sign, action, { title, "aria-label": title, class: className });
    return element(
      "span",
      { class: "mp-tools" },
      tool("+", "Zoom in (Ctrl and wheel; Shift and drag to pan)", () => this.magnify(ZOOM_STEP), "mp-flat"),
      tool("−", "Zoom out", () => this.magnify(1 / ZOOM_STEP), "mp-flat"),
      tool("↺", "Show everything", () => this.setZoom(null), "mp-flat"),
      tool("⤢", "Enlarge or shrink this panel", () => this.setEnlarged(!this.enlarged)),
    );
  }

  /** A solid plot is one in 3-D. */
  get kind() {
    if (!this.spec.figure) return "markup";
    return this.spec.figure.layout.scene ? "solid" : "flat";
  }

  /** @returns {Axes | undefined} Once a flat plot is on the screen. */
  get axes() {
    if (this.kind !== "flat") return undefined;
    if (hasPlot(this.canvas)) return axesOf(this.canvas);
    return this.spec.poster && axesOfPoster(this.spec.poster, this.body);
  }

  get traces() {
    return this.spec.figure?.data ?? [];
  }

  get ranges() {
    const { axes } = this;
    return axes ? [axes.x.span, axes.y.span] : [];
  }

  /** @param {boolean} enlarged */
  setEnlarged(enlarged) {
    this.enlarged = enlarged;
    this.node.classList.toggle("mp-enlarged", enlarged);
    this.node.parentElement?.classList.toggle("mp-enlarged", enlarged);
  }

  /**
   * @param {PanelSpec | undefined} spec Only if it is new.
   * @param {Mark[]} marks
   * @param {string} [markup] In place of the spec's.
   */
  show(spec, marks, markup) {
    if (markup !== undefined && markup !== (spec ?? this.spec).markup) spec = { ...(spec ?? this.spec), markup };
    if (spec) this.setSpec(spec);
    const moved = !isSame(marks, this.marks);
    this.marks = marks;
    if (spec || (moved && this.kind === "solid")) this.redraw();
    else if (moved) this.drawMarks();
  }

  drawMarks() {
    const { axes } = this;
    if (axes) drawMarks(this.markLayer, axes, this.marks);
  }

  /** @param {PanelSpec} spec */
  setSpec(spec) {
    if (axisTitles(spec) !== axisTitles(this.spec)) this.zoom = null;
    this.spec = spec;
    this.title.textContent = spec.title;
    this.title.title = spec.title;
    this.node.dataset.kind = this.kind;
    this.node.dataset.drag = String(spec.drag);
    this.node.style.setProperty("--span", String(spec.span));
    this.node.style.setProperty("--tall", String(spec.tall));
  }

  redraw() {
    clearTimeout(this.redrawTimer);
    if (this.kind === "solid") this.redrawTimer = setTimeout(() => this.draw(), this.settleTime);
    else this.draw();
  }

  draw() {
    if (!this.spec.figure) this.drawMarkup();
    else if (window.Plotly) this.drawFigure(this.spec.figure);
    else if (this.spec.poster) this.drawPoster(this.spec.poster);
  }

  /** @param {Poster} poster */
  drawPoster({ svg }) {
    if (this.poster.hidden) this.poster.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    this.poster.hidden = false;
    this.drawMarks();
  }

  drawMarkup() {
    setMarkup(this.canvas, this.spec.markup);
    const current = this.canvas.querySelector(".mp-current")?.getBoundingClientRect();
    if (!current) return;
    const visible = this.canvas.getBoundingClientRect();
    if (current.top < visible.top + TABLE_HEAD_PX || current.bottom > visible.bottom) {
      this.canvas.scrollTop += current.top - visible.top - visible.height / 2;
    }
  }

  /** @param {Figure} figure */
  drawFigure(figure) {
    const { clientWidth: width, clientHeight: height } = this.body;
    // The kernel repeats the opening picture, and the observer reports the first size too.
    const wanted = [figure, width, height, this.zoom, this.kind === "solid" && this.marks];
    if (!width || !height) return;
    if (isSame(wanted, this.plotted)) return this.drawMarks();
    this.plotted = wanted;
    const layout = { ...structuredClone(figure.layout), width, height, uirevision: "kept" };
    if (this.zoom) [layout.xaxis.range, layout.yaxis.range] = structuredClone(this.zoom);
    if (layout.scene) {
      // The camera steps back, or a narrow panel would cut off the plot's sides.
      const stepBack = Math.max(1, (0.95 * height) / width);
      const { x, y, z } = layout.scene.camera.eye;
      layout.scene.camera.eye = { x: x * stepBack, y: y * stepBack, z: z * stepBack };
    }
    const solid = this.kind === "solid";
    const data = solid ? [...figure.data, ...this.marks] : figure.data;
    withFaultShown(async () => {
      const [start, isRedrawn] = [performance.now(), hasPlot(this.canvas)];
      await window.Plotly.react(this.canvas, data, layout, { staticPlot: !solid, displayModeBar: false });
      if (isRedrawn) this.settleTime = Math.min(MAX_SETTLE_MS, SETTLE_MS + 2 * (performance.now() - start));
      this.drawMarks();
      this.poster.hidden = true;
      this.node.dataset.drawn = "";
    });
  }

  /**
   * @param {MouseEvent} event
   * @param {Axes} axes
   * @returns {Point}
   */
  pointUnder(event, { x, y }) {
    const box = this.body.getBoundingClientRect();
    return [valueOf(x, event.clientX - box.left), valueOf(y, event.clientY - box.top)];
  }

  /** @param {PointerEvent} event */
  press(event) {
    const { axes } = this;
    if (!axes || event.button !== 0) return;
    if (!this.spec.drag && !event.shiftKey) return;
    event.preventDefault();
    this.body.setPointerCapture(event.pointerId);
    this.pressed = true;
    this.grip = event.shiftKey ? this.pointUnder(event, axes) : null;
    this.move(event);
  }

  release() {
    this.pressed = false;
    this.grip = null;
  }

  /** @param {PointerEvent} event */
  move(event) {
    const { axes } = this;
    if (!axes) return;
    const point = this.pointUnder(event, axes);
    const grip = this.grip;
    if (grip) {
      this.setZoom(this.ranges.map((range, axis) => range.map((end) => end + grip[axis] - point[axis])));
    } else if (this.pressed) {
      const [width, height] = [axes.x, axes.y].map((axis) => Math.abs(unitsPerPixel(axis)));
      this.page.request({ type: "drag", panel: this.name, point, pixel: [width, height] });
    }
    const text = this.pressed ? null : tipAt(this.traces, point);
    this.tip.hidden = !text;
    this.tip.textContent = text;
    if (text) this.tip.classList.toggle("mp-low", event.offsetY < this.body.clientHeight / 2);
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    const { axes } = this;
    if (!axes || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const delta = Math.max(-MAX_WHEEL_DELTA, Math.min(MAX_WHEEL_DELTA, event.deltaY));
    this.magnify(Math.exp(delta / WHEEL_DELTA_PER_E_FOLD), this.pointUnder(event, axes));
  }

  /**
   * @param {number} factor Below 1 it zooms in.
   * @param {number[]} centre The point that stays where it is.
   */
  magnify(factor, centre = this.zoomCentre()) {
    this.setZoom(this.ranges.map((range, axis) => range.map((end) => centre[axis] + (end - centre[axis]) * factor)));
  }

  /** The point that the user drags, or else the middle. */
  zoomCentre() {
    const handle =
      this.spec.drag && this.marks.findLast((mark) => mark.mode === "markers" && Number.isFinite(mark.y[0]));
    if (handle) return [Number(handle.x[0]), Number(handle.y[0])];
    return this.ranges.map(([low, high]) => (low + high) / 2);
  }

  /** @param {number[][] | null} ranges */
  setZoom(ranges) {
    this.zoom = ranges?.length ? ranges : null;
    this.draw();
  }

  /** @param {string} format */
  async save(format) {
    // plotly.js keeps the layout on its element, with the camera as the user has turned it.
    const { layout } = /** @type {HTMLDivElement & {layout: Layout}} */ (this.canvas);
    const figure = { data: [...this.traces, ...this.marks], layout: structuredClone(layout) };
    const options = { format, width: 900, height: 600, scale: format === "png" ? 2 : 1 };
    offerFile(`${this.name}.${format}`, await window.Plotly.toImage(figure, options));
  }

  dispose() {
    clearTimeout(this.redrawTimer);
    this.observer.disconnect();
    if (this.enlarged) this.setEnlarged(false);
    if (hasPlot(this.canvas)) window.Plotly.purge(this.canvas);
  }
}

/**
 * @param {any} one
 * @param {any} other
 * @returns {boolean}
 */
function isSame(one, other) {
  if (one === other) return true;
  if (!(one instanceof Object && other instanceof Object)) return Object.is(one ?? NaN, other ?? NaN);
  if (Array.isArray(one))
    return one.length === other.length && one.every((entry, index) => isSame(entry, other[index]));
  return Object.keys({ ...one, ...other }).every((key) => isSame(one[key], other[key]));
}

/** @param {PanelSpec} spec */
function axisTitles({ figure }) {
  return [figure?.layout.xaxis.title?.text, figure?.layout.yaxis.title?.text].join();
}
