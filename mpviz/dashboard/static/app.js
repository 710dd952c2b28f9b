// The widget: its tabs and pages, and the address bar.

function readAddress(address) {
  const { page, ...texts } = Object.fromEntries(new URLSearchParams(new URL(address).hash.slice(1)));
  const parse = (text) => {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  };
  return [page, Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, parse(text)]))];
}

class App {
  constructor(model, root) {
    Object.assign(this, { model, pages: new Map(), sent: 0, id: Math.random().toString(36).slice(2) });
    // Only the served dashboard owns the address and the whole window.
    this.served = document.body.dataset.mpviz === "dashboard";
    this.node = el("div", { class: `mp-app${this.served ? " mp-served" : ""}` });
    root.append(this.node);
    watchForFaults(this.node);
    withFaultShown(() => this.build());
  }

  build() {
    const tab = ([key, title]) => [key, button(title, () => this.open(key), { role: "tab" })];
    this.tabs = new Map(this.model.get("tabs").map(tab));
    const tabs = el("div", { role: "tablist" }, ...this.tabs.values());
    const bar = el("nav", { hidden: this.tabs.size < 2 && "" }, el("b", {}, "mpviz"), tabs);
    if (this.served) bar.append(el("a", { href: "lessons" }, "Lessons"));
    this.node.append(bar);
    this.node.addEventListener("keydown", (event) => event.stopPropagation()); // not notebook shortcuts
    if (document.body.dataset.mpviz) this.node.append((this.connection = new Connection(this)).node);
    this.plotly = new PlotlyLoader(this.model);
    this.model.on("msg:custom", (message, buffers) => withFaultShown(() => this.receive(message, buffers)));
    // By the time the event comes, `remember` may have put the old view back in the address bar.
    if (this.served) window.addEventListener("hashchange", (event) => this.open(...readAddress(event.newURL)));
    this.open(...(this.served ? readAddress(location.href) : []));
  }

  async receive(message, buffers) {
    if (message.plotly) return this.plotly.receive(buffers[0]);
    this.connection?.heard();
    await this.plotly.load();
    this.connection?.repeatLostRequests(message); // only now have the answers before this one been taken
    if (this.disposed || !this.pages.has(message.page)) return;
    window.mpvizStart?.done();
    this.pages.get(message.page).receive(message, buffers);
  }

  send(message, buffers) {
    this.model.send(message, undefined, buffers);
  }

  open(key, values) {
    if (!this.tabs.has(key)) [key, values] = [this.tabs.keys().next().value, undefined];
    const isNew = !this.pages.has(key);
    if (isNew) this.node.append(this.pages.set(key, new PageView(key, this)).get(key).node);
    this.current = this.pages.get(key);
    for (const page of this.pages.values()) page.node.hidden = page !== this.current;
    for (const [name, tab] of this.tabs) tab.setAttribute("aria-selected", name === key);
    if (isNew || values) this.current.request({ type: "open", values });
    else this.remember(this.current, this.current.chosen);
  }

  remember(page, chosen) {
    if (!this.served || page !== this.current) return;
    const texts = Object.entries(chosen).map(([key, value]) => [key, JSON.stringify(value)]);
    clearTimeout(this.timer); // browsers limit how often the address may change
    this.timer = setTimeout(() => history.replaceState(null, "", `#${new URLSearchParams([["page", page.key], ...texts])}`), 200);
  }

  dispose() {
    this.disposed = true;
    stopWatchingForFaults(this.node);
    this.plotly?.dispose();
    clearInterval(this.connection?.timer);
    for (const page of this.pages.values()) for (const panel of page.panels.values()) panel.dispose();
  }
}

export default {
  render({ model, el: root }) {
    const app = new App(model, root);
    return () => app.dispose();
  },
};
