// The controls that a page describes. Each builder returns its content and a function that shows a value.

const shown = (value) => String(Number(value.toPrecision(6)));

function numberBox(label, onvalue) {
  const box = el("input", { type: "text", inputmode: "decimal", class: "mp-number", "aria-label": `${label}, value` });
  box.addEventListener("change", () => {
    const typed = Number(box.value.replace("−", "-").replace(",", "."));
    onvalue(box.value.trim() && Number.isFinite(typed) ? typed : box.value);
  });
  return box;
}

// A slider has one thumb, and a range has two.
function thumbs(spec, set) {
  const pair = spec.kind === "range";
  const labels = pair ? [`${spec.label}, from`, `${spec.label}, to`] : [spec.label];
  let values = [];
  const change = (index, value) => {
    values = values.map((old, i) => (i === index ? value : old));
    set(pair ? values : value);
  };
  const boxes = labels.map((label, i) => numberBox(label, (value) => change(i, value)));
  const sliders = labels.map((label, i) =>
    el("input", {
      type: "range",
      "aria-label": label,
      oninput: (event) => {
        boxes[i].value = shown(event.target.valueAsNumber);
        change(i, event.target.valueAsNumber);
      },
    }),
  );
  const unit = el("span", { class: "mp-unit" }, spec.unit);
  const head = el("div", { class: "mp-head" }, el("span", { class: "mp-label" }, spec.label, " ", unit), ...boxes);
  return [
    [head, el("div", { class: "mp-track" }, ...sliders)],
    (next, { low, high, step }) => {
      values = pair ? next : [next];
      values.forEach((value, i) => {
        Object.assign(sliders[i], { min: low, max: high, step });
        sliders[i].value = value;
        if (document.activeElement !== boxes[i]) boxes[i].value = shown(value);
      });
    },
  ];
}

const PLAY_MS = 900;

function player(spec, set) {
  const [content, showThumb] = thumbs(spec, set);
  let [done, last, timer] = [0, 0, null];
  const go = (step) => {
    done = Math.max(0, Math.min(last, step));
    showThumb(done, { low: 0, high: last, step: 1 });
    set(done);
  };
  const pause = () => {
    timer = clearInterval(timer);
    play.textContent = "▶";
  };
  const toggle = () => {
    if (timer) return pause();
    go(done === last ? 1 : done + 1);
    timer = setInterval(() => (done < last && play.offsetParent ? go(done + 1) : pause()), PLAY_MS);
    play.textContent = "❚❚";
  };
  const key = (text, label, action) => button(text, action, { "aria-label": label, title: label });
  const jump = (text, label, target) => key(text, label, () => (pause(), go(target())));
  const play = key("▶", "Play or pause", toggle);
  const before = [jump("«", "First step", () => 0), jump("‹", "Previous step", () => done - 1)];
  const after = [jump("›", "Next step", () => done + 1), jump("»", "Last step", () => last)];
  const update = (value, track) => {
    [done, last] = [value, track.high];
    showThumb(value, track);
  };
  return [[...content, el("div", { class: "mp-keys" }, ...before, play, ...after)], update];
}

const TYPING_MS = 700;

// Typed text is sent after a pause, and is never replaced by an older version of itself.
function text(spec, set, page) {
  const area = el("textarea", { "aria-label": spec.label, spellcheck: "false", autocapitalize: "off", wrap: "off" });
  let timer = null;
  const send = () => {
    timer = clearTimeout(timer);
    set(area.value);
  };
  area.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_MS);
    page.app.remember(page, { ...page.chosen, [spec.key]: area.value });
  });
  area.addEventListener("blur", () => timer && send());
  return [[area], (value) => !timer && area.value !== value && (area.value = value)];
}

const BUILDERS = {
  text,
  player,
  slider: thumbs,
  range: thumbs,
  choice(spec, set) {
    const options = spec.options.map((option) => el("option", { value: option }, option));
    const select = el("select", { "aria-label": spec.label, onchange: () => set(select.value) }, ...options);
    return [[el("span", { class: "mp-label" }, spec.label), select], (value) => (select.value = value)];
  },
  switch(spec, set) {
    const box = el("input", { type: "checkbox", onchange: () => set(box.checked) });
    return [[el("label", {}, box, spec.label)], (value) => (box.checked = value)];
  },
  button(spec, set, page) {
    return [[button(spec.label, () => page.request({ type: "press", key: spec.key }))], () => {}];
  },
  upload(spec, set, page) {
    const input = el("input", { type: "file", "aria-label": spec.label });
    input.addEventListener("change", async () => {
      if (input.files[0]) await page.upload(spec, input.files[0]);
      input.value = "";
    });
    return [[el("label", { class: "mp-upload" }, spec.label, input)], () => {}];
  },
};

class Controls {
  constructor(page) {
    this.page = page;
    this.built = new Map();
  }

  // The nodes for these descriptions. A control that is already there is kept, so a drag on it goes on.
  nodes(specs, busy) {
    const kept = new Map();
    for (const spec of specs) {
      const { value, low, high, step, ...fixed } = spec;
      const shape = JSON.stringify(fixed);
      const old = this.built.get(spec.key);
      const control = old?.shape === shape ? old : this.build(spec, shape);
      if (control !== old || !busy(spec.key)) control.update(value, spec);
      kept.set(spec.key, control);
    }
    this.built = kept;
    return specs.map((spec) => kept.get(spec.key).node);
  }

  build(spec, shape) {
    const set = (value) => this.page.request({ type: "set", changes: { [spec.key]: value } });
    const [content, update] = BUILDERS[spec.kind](spec, set, this.page);
    const message = el("div", { class: "mp-error", role: "alert" });
    const node = el("div", { class: `mp-control mp-${spec.kind}`, "data-control": spec.key }, ...content, message);
    return { node, update, message, shape };
  }

  // Returns whether the message found its control.
  showError(error) {
    for (const [key, { message }] of this.built) message.textContent = key === error?.key ? error.message : "";
    const control = this.built.get(error?.key);
    const [, line, column] = /^Line (\d+), column (\d+)/.exec(error?.message) ?? [];
    const typed = line && control?.node.querySelector("textarea")?.value.split("\n")[line - 1];
    if (typed) {
      const signs = [...typed];
      const part = (from, to) => signs.slice(Math.max(0, from), to).join("");
      const fault = el("mark", {}, signs[column - 1] ?? " ");
      control.message.append(el("code", {}, part(column - 25, column - 1), fault, part(column, Number(column) + 12)));
    }
    control?.node.closest("details")?.setAttribute("open", "");
    return Boolean(control);
  }
}
