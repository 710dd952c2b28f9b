// One titled card that holds a plot or some markup, with dragging, zooming and hovering.

const SETTLE_MS = 180; // 3-D is slow to redraw, so it waits until the point rests.

class Panel {
  constructor(name, page) {
    Object.assign(this, { name, page, marks: [], zoom: null });
    this.title = el("h3");
    this.canvas = el("div", { class: "mp-canvas" });
    this.layer = el("svg", { class: "mp-marks" });
    this.tip = el("div", { class: "mp-tip", hidden: "" });
    this.body = el("div", { class: "mp-panel-body" }, this.canvas, this.layer, this.tip);
    const tool = (text, title, action, kind) => button(text, action, { title, "aria-label": title, class: kind });
    const tools = el(
      "span",
      { class: "mp-tools" },
      tool("+", "Zoom in (Ctrl and wheel; Shift and drag to pan)", () => this.magnify(0.6), "mp-flat"),
      tool("−", "Zoom out", () => this.magnify(1 / 0.6), "mp-flat"),
      tool("↺", "Show everything", () => this.setZoom(null), "mp-flat"),
      tool("⤢", "Enlarge or shrink this panel", () => this.enlarge(!this.enlarged)),
    );
    this.node = el("section", { class: "mp-panel", "data-panel": name }, el("header", {}, this.title, tools), this.body);
    this.body.addEventListener("pointerdown", (event) => this.press(event));
    this.body.addEventListener("pointermove", (event) => this.move(event));
    this.body.addEventListener("pointerleave", () => (this.tip.hidden = true));
    this.body.addEventListener("lostpointercapture", () => (this.held = null));
    this.body.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.observer = new ResizeObserver(() => this.spec && this.redraw());
    this.observer.observe(this.body);
  }

  get solid() {
    return Boolean(this.spec.figure?.layout.scene);
  }

  get flat() {
    return Boolean(this.spec.figure && !this.solid && this.canvas._fullLayout);
  }

  enlarge(enlarged) {
    this.enlarged = enlarged;
    for (const node of [this.node, this.node.parentNode]) node.classList.toggle("mp-enlarged", enlarged);
  }

  show(spec, marks) {
    if (spec) {
      const axes = (figure) => [figure?.layout.xaxis.title?.text, figure?.layout.yaxis.title?.text].join();
      if (axes(spec.figure) !== axes(this.spec?.figure)) this.zoom = null;
      this.spec = spec;
      this.title.textContent = this.title.title = spec.title;
      this.node.dataset.kind = !spec.figure ? "markup" : this.solid ? "solid" : "flat";
      this.node.dataset.drag = spec.drag;
      this.node.style.setProperty("--span", spec.span);
      this.node.style.setProperty("--tall", spec.tall);
    }
    const moved = JSON.stringify(marks) !== JSON.stringify(this.marks);
    this.marks = marks;
    if (spec || (this.solid && moved)) this.redraw();
    else if (this.flat && moved) drawMarks(this.layer, this.canvas._fullLayout, marks);
  }

  redraw() {
    clearTimeout(this.timer);
    if (this.solid) this.timer = setTimeout(() => this.draw(), SETTLE_MS);
    else this.draw();
  }

  draw() {
    const { figure, markup } = this.spec;
    if (!figure) {
      setMarkup(this.canvas, markup);
      const current = this.canvas.querySelector(".mp-current");
      if (current) this.reveal(current.getBoundingClientRect(), this.canvas.getBoundingClientRect());
      return;
    }
    const { clientWidth: width, clientHeight: height } = this.body;
    if (!width || !height) return;
    const layout = { ...structuredClone(figure.layout), width, height, uirevision: "kept" };
    if (this.zoom) [layout.xaxis.range, layout.yaxis.range] = structuredClone(this.zoom);
    if (this.solid) for (const axis of "xyz") layout.scene.camera.eye[axis] *= Math.max(1, (0.95 * height) / width);
    const data = this.solid ? [...figure.data, ...this.marks] : figure.data;
    withFaultShown(async () => {
      await window.Plotly.react(this.canvas, data, layout, { staticPlot: !this.solid, displayModeBar: false });
      if (this.flat) drawMarks(this.layer, this.canvas._fullLayout, this.marks);
      this.node.dataset.drawn = "";
    });
  }

  reveal(inner, outer) {
    if (inner.top < outer.top + 28 || inner.bottom > outer.bottom)
      this.canvas.scrollTop += inner.top - outer.top - outer.height / 2;
  }

  dataPoint(event) {
    const { xaxis, yaxis } = this.canvas._fullLayout;
    const box = this.body.getBoundingClientRect();
    return [xaxis.p2d(event.clientX - box.left - xaxis._offset), yaxis.p2d(event.clientY - box.top - yaxis._offset)];
  }

  get ranges() {
    return [this.canvas._fullLayout.xaxis.range, this.canvas._fullLayout.yaxis.range];
  }

  press(event) {
    if (!this.flat || event.button !== 0 || !(this.spec.drag || event.shiftKey)) return;
    event.preventDefault();
    this.body.setPointerCapture(event.pointerId);
    this.held = { grip: event.shiftKey ? this.dataPoint(event) : null };
    this.move(event);
  }

  move(event) {
    if (!this.flat) return;
    const point = this.dataPoint(event);
    if (this.held?.grip) {
      this.setZoom(this.ranges.map((range, i) => range.map((end) => end + this.held.grip[i] - point[i])));
    } else if (this.held) {
      const { xaxis, yaxis } = this.canvas._fullLayout;
      const pixel = [Math.abs(1 / xaxis._m), Math.abs(1 / yaxis._m)];
      this.page.request({ type: "drag", panel: this.name, point, pixel });
    }
    const text = this.held ? null : tipAt(this.spec.figure.data, ...point);
    this.tip.hidden = !text;
    this.tip.textContent = text;
    this.tip.classList.toggle("mp-low", event.offsetY < this.body.clientHeight / 2);
  }

  wheel(event) {
    if (!this.flat || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    this.magnify(Math.exp(Math.max(-50, Math.min(50, event.deltaY)) / 250), this.dataPoint(event));
  }

  magnify(factor, centre) {
    const handle = this.spec.drag && this.marks.findLast((mark) => mark.mode === "markers" && mark.y[0] !== null);
    centre ??= handle ? [handle.x[0], handle.y[0]] : this.ranges.map(([low, high]) => (low + high) / 2);
    this.setZoom(this.ranges.map((range, i) => range.map((end) => centre[i] + (end - centre[i]) * factor)));
  }

  setZoom(ranges) {
    this.zoom = ranges;
    this.draw();
  }

  async save(format) {
    const layout = structuredClone(this.canvas.layout);
    const figure = { data: [...this.spec.figure.data, ...this.marks], layout };
    const options = { format, width: 900, height: 600, scale: format === "png" ? 2 : 1 };
    offerFile(`${this.name}.${format}`, await window.Plotly.toImage(figure, options));
  }

  dispose() {
    clearTimeout(this.timer);
    this.observer.disconnect();
    if (this.enlarged) this.enlarge(false);
    if (this.canvas._fullLayout) window.Plotly.purge(this.canvas);
  }
}
