// One page: its controls, panels and readout, and the queue of requests to the kernel.

const EDITOR = "your-problem";
const FILE_KINDS = {
  json: "Everything, for mpviz.load",
  csv: "A table",
  html: "A page to post, with a point to drag",
  tex: "The formulas in LaTeX",
  c: "The solution as C code",
};
const UPLOAD_PART = 2 ** 21; // well under the 10 MiB that a websocket message may hold

class PageView {
  constructor(key, app) {
    Object.assign(this, { key, app, queue: [], panels: new Map(), folds: new Map(), chosen: {}, files: [] });
    this.controls = new Controls(this);
    const part = (name, attributes) => (this[name] = el("div", { class: `mp-${name}`, ...attributes }));
    const closeFolds = (kept) => {
      for (const open of footer.querySelectorAll("[open]")) open.open = open === kept;
    };
    const fold = (name, title, onopen) => {
      const details = el("details", {}, el("summary", {}, title), part(name));
      details.addEventListener("toggle", () => {
        if (!details.open) return;
        closeFolds(details);
        onopen?.();
      });
      return (this[`${name}Fold`] = details);
    };
    this.stop = button("Stop and keep", () => app.send({ type: "stop", page: key }), { hidden: "" });
    const reset = button("Reset", () => {
      for (const panel of this.panels.values()) panel.zoom = null;
      this.request({ type: "reset" });
    });
    const footer = el(
      "footer",
      {},
      part("status", { role: "status" }),
      this.stop,
      fold("theory", "Theory"),
      fold("script", "Python for this view", () => this.request({ type: "script" })),
      fold("downloads", "Download", () => this.listDownloads()),
    );
    this.edit = button("Edit as text", () => app.open(EDITOR, { text: this.typed }), { hidden: "" });
    const actions = el("div", { class: "mp-actions" }, reset, this.edit);
    const side = el("aside", {}, part("settings"), part("error", { role: "alert" }), part("notes"), actions);
    const here = el("div", { class: "mp-here" }, part("point"), part("readout"));
    this.node = el("div", { class: "mp-page", "data-page": key }, part("question"), side, part("grid"), here, footer);
    this.node.addEventListener("keydown", (event) => {
      if (event.key === "Escape") closeFolds();
      if (event.key === "Enter" && event.target.dataset.set) event.target.click();
    });
    this.node.addEventListener("click", (event) => {
      const changes = event.target.closest("[data-set]")?.dataset.set;
      if (changes) this.request({ type: "set", changes: JSON.parse(changes) });
    });
  }

  // One request is in flight at a time. While it is, a newer drag or value replaces the one that waits.
  request(message, buffers) {
    const last = this.queue.at(-1)?.message;
    const sameKeys = () => Object.keys(last.changes).join() === Object.keys(message.changes).join();
    if (last?.type === message.type && (message.type === "drag" || (message.type === "set" && sameKeys())))
      this.queue.pop();
    this.queue.push({ message, buffers });
    this.pump();
  }

  pump() {
    if (!this.flying && this.queue.length) {
      const { message, buffers } = this.queue.shift();
      this.last = { message, buffers, number: this.app.sent++ };
      this.flying = { ...message, page: this.key, id: `${this.app.id}-${this.last.number}` };
      this.app.send(this.flying, buffers);
    }
    this.node.dataset.busy = Boolean(this.flying || this.solving);
  }

  sendAgainIfBefore(number) {
    if (!this.flying || this.last.number >= number) return;
    this.flying = null;
    this.queue.unshift({ message: { type: "open" } }, ...(this.last.message.type === "press" ? [] : [this.last]));
    this.pump();
  }

  async upload(spec, file) {
    if (file.size > spec.limit) {
      const megabytes = (size) => `${Number((size / 1e6).toPrecision(3))} MB`;
      const message = `${file.name} has ${megabytes(file.size)}; the limit is ${megabytes(spec.limit)}.`;
      return this.controls.showError({ key: spec.key, message });
    }
    const data = await file.arrayBuffer();
    for (let start = 0; start === 0 || start < file.size; start += UPLOAD_PART) {
      const message = { type: "upload", key: spec.key, name: file.name, start, size: file.size };
      this.request(message, [data.slice(start, start + UPLOAD_PART)]);
    }
  }

  receive(message, buffers) {
    const mine = message.id && message.id === this.flying?.id;
    if (mine) this.flying = null;
    try {
      this.show(message, buffers, mine);
    } finally {
      this.pump();
    }
  }

  show(message, buffers, mine) {
    if (message.file && mine) offerFile(message.file, new Blob([message.file.endsWith(".csv") ? "\ufeff" : "", buffers[0]]));
    if (message.script) this.showScript(message.script);
    for (const name of ["question", "theory", "readout", "notes"])
      if (name in message) setMarkup(this[name], message[name]);
    if (message.controls) this.showControls(message.controls);
    if ("error" in message)
      this.error.textContent = this.controls.showError(message.error) ? "" : (message.error?.message ?? "");
    if (message.status) {
      this.status.textContent = message.status.text;
      this.status.classList.toggle("mp-warning", message.status.warning);
      this.solving = message.status.solving;
      this.stop.hidden = !message.status.stoppable;
    }
    if (message.marks) this.showPanels(message);
    if (message.files) this.files = message.files;
    if ("typed" in message) this.typed = message.typed;
    this.edit.hidden = !this.typed || !this.app.tabs.has(EDITOR) || this.node.querySelector("textarea") !== null;
    if (message.chosen) this.app.remember(this, (this.chosen = message.chosen));
    if (message.marks && this.scriptFold.open && !this.queue.length) this.request({ type: "script" });
  }

  showControls(specs) {
    const waiting = [this.flying, ...this.queue.map((entry) => entry.message)];
    const nodes = this.controls.nodes(specs, (key) => waiting.some((message) => key in (message?.changes ?? {})));
    const groups = new Map(specs.map((spec) => [spec.group, []]));
    specs.forEach((spec, index) => groups.get(spec.group).push(nodes[index]));
    const folded = [...groups.keys()].filter((group) => group && group !== "point");
    for (const group of folded) {
      if (!this.folds.has(group)) this.folds.set(group, el("details", {}, el("summary", {}, group), el("div")));
      arrange(this.folds.get(group).lastChild, groups.get(group));
    }
    arrange(this.settings, [...(groups.get("") ?? []), ...folded.map((group) => this.folds.get(group))]);
    arrange(this.point, groups.get("point") ?? []);
  }

  showPanels({ order, columns, panels, marks }) {
    for (const [name, panel] of this.panels) {
      if (order.includes(name)) continue;
      panel.dispose();
      this.panels.delete(name);
    }
    for (const name of order) if (!this.panels.has(name) && panels[name]) this.panels.set(name, new Panel(name, this));
    this.grid.style.setProperty("--columns", columns);
    const present = order.filter((name) => this.panels.has(name));
    arrange(this.grid, present.map((name) => this.panels.get(name).node));
    for (const name of present) this.panels.get(name).show(panels[name], marks[name] ?? []);
  }

  showScript(text) {
    const save = button("Save as view.py", () => offerFile("view.py", new Blob([text])));
    this.script.replaceChildren(el("pre", { tabindex: 0 }, text), save);
  }

  listDownloads() {
    const row = (title, ...buttons) => el("div", {}, el("span", {}, title), ...buttons);
    const figures = [...this.panels.values()].filter((panel) => panel.spec.figure);
    const formats = (panel) => (panel.solid ? ["png"] : ["svg", "png"]);
    const fetch = (name) => () => this.request({ type: "download", name });
    this.downloads.replaceChildren(
      ...figures.map((panel) =>
        row(panel.spec.title, ...formats(panel).map((format) => button(format.toUpperCase(), () => withFaultShown(() => panel.save(format))))),
      ),
      ...this.files.map((name) => row(FILE_KINDS[name.split(".").at(-1)], button(name, fetch(name)))),
    );
  }
}
