// The page that `save` writes as HTML. It finds the region and evaluates its formulas with no kernel.

const dot = (row, z) => row.reduce((sum, entry, i) => sum + entry * z[i], 0);
const form = (matrix, z) => dot(matrix.map((row) => dot(row, z)), z);
const written = (value, digits) => String(Number(value.toPrecision(digits))).replace("-", "−");

class Standalone {
  constructor(data) {
    Object.assign(this, { data, point: data.point, controls: new Controls(this) });
    this.panels = new Map(Object.keys(data.panels).map((name) => [name, new Panel(name, this)]));
    const part = (name, ...children) => (this[`${name}Node`] = el("div", { class: `mp-${name}` }, ...children));
    const page = el(
      "div",
      { class: "mp-page mp-alone" },
      part("question", "How does the optimum change with the parameters? ", el("b", {}, "Drag the black point.")),
      part("grid", ...[...this.panels.values()].map((panel) => panel.node)),
      part("here", part("point"), part("readout")),
      el("footer", {}, part("status", data.status)),
    );
    this.gridNode.style.setProperty("--columns", 2);
    const app = el("div", { class: "mp-app mp-served" }, page);
    document.getElementById("mpviz-needs").replaceWith(app);
    watchForFaults(app);
    withFaultShown(() => this.show(data.panels));
  }

  request({ type, point, changes }) {
    for (const [axis, { key, low, high }] of this.data.controls.entries()) {
      const value = type === "drag" ? Number(point[axis].toFixed(Math.max(0, 3 - Math.floor(Math.log10(high - low))))) : changes[key];
      if (Number.isFinite(value)) this.point[key] = Math.min(high, Math.max(low, value));
    }
    this.show({});
  }

  // The cheapest entry that holds the point, with its cost.
  locate(z) {
    const holds = ({ rows }) => rows.every((row) => dot(row, z) <= this.data.border);
    const sigma = z.at(this.data.sigma ?? -1);
    const costs = this.data.entries.filter(holds).map((entry) => ({ entry, cost: form(entry.value, z) / sigma }));
    const best = costs.reduce((first, other) => (other.cost < first.cost - 1e-12 * Math.abs(first.cost) ? other : first), costs[0]);
    return best && { ...best, sigma, set: this.data.sets.find(holds) };
  }

  show(specs) {
    const { data, point } = this;
    const z = [...point, 1];
    const found = this.locate(z);
    const value = found ? data.sign * (found.cost + form(data.parameterCost, z)) : null;
    const [across, up] = data.controls.map(({ key }) => [point[key]]);
    const upright = { ...data.marks.upright, x: [...across, ...across] };
    const marks = {
      regions: [{ ...data.marks.handle, x: across, y: up }],
      surface: [{ ...data.marks.solid, x: across, y: up, z: [value] }],
      curve: [upright, { ...data.marks.handle, x: across, y: [value] }],
      paths: [upright],
    };
    for (const [name, panel] of this.panels) panel.show(specs[name], marks[name]);
    const controls = data.controls.map((spec) => ({ ...spec, value: point[spec.key] }));
    arrange(this.pointNode, this.controls.nodes(controls, () => false));
    setMarkup(this.readoutNode, found ? this.readout(found, z, value) : `<div><b data-read=status>${data.absent}</b></div>`);
  }

  readout({ entry, sigma, set }, z, value) {
    const column = (heading, lines) => `<div><h4>${heading}</h4>${lines.map((line) => `<p>${line}</p>`).join("")}</div>`;
    const x = entry.x.map((row, i) => `${entry.equations[i]} → <b data-read=x${i}>${written(dot(row, z) / sigma, 5)}</b>`);
    const unit = el("span", {}, this.data.unit).outerHTML;
    return [
      set ? column("Optimal partition", [`<span class=mp-big data-read=partition>${set.name}</span>`]) : entry.about,
      column("Optimum", x),
      column("Optimal value", [`<span class=mp-big data-read=cost>${written(value, 6)}</span> ${unit}`, entry.formula]),
    ].join("");
  }
}

new Standalone(JSON.parse(document.getElementById("mpviz-data").textContent));
