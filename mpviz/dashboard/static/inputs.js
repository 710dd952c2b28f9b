// One builder for each kind of control that a page can describe.

import { button, element } from "./dom.js";

/** @import { ButtonSpec, ChoiceSpec, ControlSpec, PageRequest, PlayerSpec, RangeSpec } from "./messages.js" */
/** @import { RemarkSpec, SliderSpec, SwitchSpec, TextSpec, UploadSpec } from "./messages.js" */

/**
 * @typedef {object} InputOwner
 * @property {(request: PageRequest) => void} request
 * @property {(key: string, text: string) => void} rememberUnsent
 * @property {(spec: UploadSpec, file: File) => Promise<void>} upload
 */

/**
 * A control's elements, and the function that shows a newer value in them.
 * @template Spec
 * @typedef {{content: HTMLElement[], update(spec: Spec): void}} Input
 */

/** @typedef {(value: unknown) => void} OnChange */

const PLAY_MS = 900;
const TYPING_MS = 700;
const [LEAST_ROWS, MOST_ROWS] = [7, 40];

/**
 * @param {ControlSpec} spec
 * @param {InputOwner} page
 * @returns {Input<ControlSpec>} Its `update` takes only specs of the same kind.
 */
export function buildInput(spec, page) {
  /** @type {OnChange} */
  const onChange = (value) => page.request({ type: "set", changes: { [spec.key]: value } });
  switch (spec.kind) {
    case "slider":
    case "range":
      return sliderInput(spec, onChange);
    case "player":
      return playerInput(spec, onChange);
    case "text":
      return textInput(spec, onChange, page);
    case "choice":
      return choiceInput(spec, onChange);
    case "switch":
      return switchInput(spec, onChange);
    case "button":
      return buttonInput(spec, page);
    case "upload":
      return uploadInput(spec, page);
    case "remark":
      return remark(spec);
  }
}

/** @param {number} value */
function shortNumber(value) {
  const short = Number(value.toPrecision(6));
  return short && (Math.abs(short) >= 1e7 || Math.abs(short) < 1e-4) ? short.toExponential() : String(short);
}

/**
 * Setting even the same value makes the browser lay an input out again.
 * @param {HTMLInputElement} input
 * @param {Partial<Record<"min" | "max" | "step" | "value", number | string>>} properties
 */
function setIfNew(input, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (Reflect.get(input, name) !== String(value)) Reflect.set(input, name, String(value));
  }
}

/**
 * @param {string} label
 * @param {(value: number | string) => void} onChange What is no number is passed as typed, for Python to refuse.
 */
function numberBox(label, onChange) {
  const attributes = { type: "text", inputmode: "decimal", class: "mp-number", size: 1, "aria-label": `${label}, value` };
  const box = element("input", attributes);
  box.addEventListener("change", () => {
    const number = Number(box.value.replace("−", "-").replace(",", "."));
    onChange(box.value.trim() && Number.isFinite(number) ? number : box.value);
  });
  return box;
}

/**
 * A range has two thumbs, and the others have one.
 * @param {SliderSpec | RangeSpec | PlayerSpec} spec
 * @param {OnChange} onChange
 * @returns {Input<SliderSpec | RangeSpec | PlayerSpec>}
 */
function sliderInput(spec, onChange) {
  const isRange = spec.kind === "range";
  const labels = isRange ? [`${spec.label}, from`, `${spec.label}, to`] : [spec.label];
  /** @type {(number | string)[]} */
  let values = [];

  /** @type {(thumb: number, value: number | string) => void} */
  const change = (thumb, value) => {
    values = values.map((old, index) => (index === thumb ? value : old));
    onChange(isRange ? values : value);
  };
  const boxes = labels.map((label, thumb) => numberBox(label, (value) => change(thumb, value)));
  // A point that was entered may come back pulled into its range, and must then show.
  let isEntered = false;
  if (spec.group === "point") {
    boxes[0].addEventListener("change", () => (isEntered = Number.isFinite(values[0])));
    for (const type of ["input", "blur"]) boxes[0].addEventListener(type, () => (isEntered = false));
  }
  const sliders = labels.map((label, thumb) => {
    const slider = element("input", { type: "range", "aria-label": label });
    slider.addEventListener("input", () => {
      boxes[thumb].value = shortNumber(slider.valueAsNumber);
      change(thumb, slider.valueAsNumber);
    });
    return slider;
  });
  const unit = element("span", { class: "mp-unit" }, spec.unit);
  const label = element("span", { class: "mp-label" }, spec.label, " ", unit);
  return {
    content: [element("div", { class: "mp-head" }, label, ...boxes), element("div", { class: "mp-track" }, ...sliders)],
    update({ value, low, high, step }) {
      const numbers = [value].flat();
      values = numbers;
      numbers.forEach((number, thumb) => {
        // A point may lie beyond the part of an endless range that is drawn.
        setIfNew(sliders[thumb], { min: Math.min(low, number), max: Math.max(high, number), step, value: number });
        const isTyping = document.activeElement === boxes[thumb] && !isEntered;
        if (!isTyping) setIfNew(boxes[thumb], { value: shortNumber(number) });
        // It only grows, or the track beside it would move under the pointer.
        boxes[thumb].size = Math.max(boxes[thumb].size, boxes[thumb].value.length);
        boxes[thumb].style.setProperty("--signs", String(boxes[thumb].size));
      });
    },
  };
}

/**
 * A slider over the steps of a replay, with keys to play it.
 * @param {PlayerSpec} spec
 * @param {OnChange} onChange
 * @returns {Input<PlayerSpec>}
 */
function playerInput(spec, onChange) {
  const slider = sliderInput(spec, onChange);
  let done = 0;
  let last = 0;
  /** @type {number | undefined} */
  let timer;

  /** @param {number} step */
  function goTo(step) {
    done = Math.max(0, Math.min(last, step));
    slider.update({ ...spec, value: done, high: last });
    onChange(done);
  }

  function play() {
    goTo(done === last ? 1 : done + 1);
    timer = setInterval(advance, PLAY_MS);
    playKey.textContent = "❚❚";
  }

  function advance() {
    const isVisible = playKey.offsetParent !== null;
    if (done < last && isVisible) goTo(done + 1);
    else pause();
  }

  function pause() {
    clearInterval(timer);
    timer = undefined;
    playKey.textContent = "▶";
  }

  /** @param {number} step */
  function jumpTo(step) {
    pause();
    goTo(step);
  }

  /** @type {(sign: string, label: string, action: () => void) => HTMLElement} */
  const key = (sign, label, action) => button(sign, action, { "aria-label": label, title: label });
  const playKey = key("▶", "Play or pause", () => (timer ? pause() : play()));
  const keys = element(
    "div",
    { class: "mp-keys" },
    key("«", "First step", () => jumpTo(0)),
    key("‹", "Previous step", () => jumpTo(done - 1)),
    playKey,
    key("›", "Next step", () => jumpTo(done + 1)),
    key("»", "Last step", () => jumpTo(last)),
  );
  return {
    content: [...slider.content, keys],
    update(newer) {
      done = newer.value;
      last = newer.high;
      slider.update(newer);
    },
  };
}

/**
 * Typed text is sent after a pause, and is never replaced by an older version of itself.
 * @param {TextSpec} spec
 * @param {OnChange} onChange
 * @param {InputOwner} page
 * @returns {Input<TextSpec>}
 */
function textInput(spec, onChange, page) {
  const attributes = { "aria-label": spec.label, spellcheck: "false", autocapitalize: "off" };
  const area = element("textarea", attributes);
  /** @type {number | undefined} Set while there is text that has not been sent. */
  let timer;

  function send() {
    clearTimeout(timer);
    timer = undefined;
    onChange(area.value);
  }

  area.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_MS);
    page.rememberUnsent(spec.key, area.value);
  });
  area.addEventListener("blur", () => {
    if (timer) send();
  });
  return {
    content: [area],
    update({ value }) {
      if (!timer && area.value !== value) area.value = value;
      area.rows = Math.min(MOST_ROWS, Math.max(LEAST_ROWS, area.value.split("\n").length + 1));
    },
  };
}

/**
 * @param {ChoiceSpec} spec
 * @param {OnChange} onChange
 * @returns {Input<ChoiceSpec>}
 */
function choiceInput(spec, onChange) {
  const options = spec.options.map((option) => element("option", { value: option }, option));
  const select = element("select", { "aria-label": spec.label }, ...options);
  select.addEventListener("change", () => onChange(select.value));
  return {
    content: [element("span", { class: "mp-label" }, spec.label), select],
    update({ value }) {
      select.value = value;
    },
  };
}

/**
 * @param {SwitchSpec} spec
 * @param {OnChange} onChange
 * @returns {Input<SwitchSpec>}
 */
function switchInput(spec, onChange) {
  const box = element("input", { type: "checkbox" });
  box.addEventListener("change", () => onChange(box.checked));
  return {
    content: [element("label", {}, box, spec.label)],
    update({ value }) {
      box.checked = value;
    },
  };
}

/**
 * @param {ButtonSpec} spec
 * @param {InputOwner} page
 * @returns {Input<ButtonSpec>}
 */
function buttonInput(spec, page) {
  const node = button(spec.label, () => page.request({ type: "press", key: spec.key }));
  return {
    content: [node],
    update({ caption }) {
      if (caption && caption !== node.textContent) node.textContent = caption;
    },
  };
}

/**
 * @param {UploadSpec} spec
 * @param {InputOwner} page
 * @returns {Input<UploadSpec>}
 */
function uploadInput(spec, page) {
  const input = element("input", { type: "file", "aria-label": spec.label });
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (file) await page.upload(spec, file);
    input.value = ""; // so that the same file can be chosen again
  });
  return { content: [element("label", { class: "mp-upload" }, spec.label, input)], update() {} };
}

/**
 * @param {RemarkSpec} spec
 * @returns {Input<RemarkSpec>}
 */
function remark({ lines, warning }) {
  const attributes = warning ? { class: "mp-doubts", role: "status" } : { class: "mp-notes" };
  return { content: [element("div", attributes, ...lines.map((line) => element("p", {}, line)))], update() {} };
}
