// Stands in for the kernel on a saved page or a static site, and answers from pictures that were made beforehand.

import { element } from "./dom.js";

/** @import { BrowserMessage, Catalogue, ControlError, Entry, KernelListener, PageRequest } from "./messages.js" */
/** @import { Recording, Traits, Values } from "./messages.js" */

export class RecordedModel {
  /** @type {KernelListener | undefined} */
  listener;
  /** @type {Map<string, RecordedPage>} */
  pages = new Map();

  /** @param {Catalogue} catalogue */
  constructor(catalogue) {
    this.catalogue = catalogue;
    for (const [key, entries] of Object.entries(catalogue.entries)) {
      this.pages.set(key, new RecordedPage(entries, catalogue));
    }
  }

  /**
   * @param {keyof Traits} name
   * @returns {any}
   */
  get(name) {
    return name === "tabs" ? this.catalogue.tabs : undefined;
  }

  /**
   * @param {string} event
   * @param {KernelListener} listener
   */
  on(event, listener) {
    if (event === "msg:custom") this.listener = listener;
  }

  /** @param {BrowserMessage} message */
  async send(message) {
    if (message.type === "plotly") throw new Error(`${this.catalogue.words.missing}plotly.min.js`);
    if (!("id" in message)) return;
    const reply = await this.pages.get(message.page)?.answer(message);
    this.listener?.({ ...reply, page: message.page, id: message.id }, []);
  }
}

class RecordedPage {
  /** @type {Values} */
  chosen = {};
  /** @type {Entry | undefined} */
  shown;
  /** @type {Recording["controls"]} */
  controls = [];

  /**
   * @param {Entry[]} entries The first is the one that the page opens with.
   * @param {Catalogue} catalogue
   */
  constructor(entries, catalogue) {
    this.entries = entries;
    this.catalogue = catalogue;
    this.knownKeys = new Set(entries.flatMap(({ fixed, free }) => [...Object.keys(fixed), ...free]));
  }

  /**
   * @param {PageRequest} request
   * @returns {Promise<object>} A PageMessage, but for its address.
   */
  async answer(request) {
    const { words } = this.catalogue;
    const wanted = this.wantedAfter(request);
    const [entry, unmet] = this.bestFor(wanted);
    const isNew = entry !== this.shown || request.type === "open" || request.type === "reset";
    const recording = isNew ? await this.load(entry) : undefined;
    if (isNew && !recording) return { error: { key: "", message: words.missing + entry.file } };
    [this.shown, this.controls] = [entry, recording?.controls ?? this.controls];

    // Typed text stays, on the screen and in the address, although nothing can solve it here.
    const typed = this.controls.filter(({ kind, key }) => kind === "text" && unmet.includes(key)).map(({ key }) => key);
    const refused = unmet.filter((key) => !typed.includes(key));
    const noNumbers = entry.free.filter((key) => key in wanted && typeof wanted[key] !== "number");
    for (const key of [...refused, ...noNumbers]) {
      if (request.type === "set" && key in request.changes && key in this.chosen) wanted[key] = this.chosen[key];
      else delete wanted[key];
    }
    this.chosen = wanted;
    const [blamed] = "key" in request ? [request.key] : [...refused, ...typed];
    /** @type {ControlError | null} */
    let error = blamed === undefined ? null : { key: blamed, message: words.needsPython };
    if (noNumbers.length) error = { key: noNumbers[0], message: words.noNumber };
    const controls = this.controls.map((spec) =>
      typed.includes(spec.key) ? { ...spec, value: String(wanted[spec.key]) } : spec,
    );
    return { ...recording, controls: /** @type {Recording["controls"]} */ (controls), chosen: this.chosen, error };
  }

  /**
   * As `Session` changes them.
   * @param {PageRequest} request
   * @returns {Values}
   */
  wantedAfter(request) {
    const { start } = this.entries[0];
    let chosen = this.chosen;
    if (request.type === "open") chosen = { ...start, ...(request.values ?? this.chosen) };
    if (request.type === "reset") chosen = { ...start, example: this.chosen.example };
    if (request.type === "set") chosen = { ...("example" in request.changes ? {} : chosen), ...request.changes };
    return Object.fromEntries(Object.entries(chosen).filter(([, value]) => value !== null && value !== undefined));
  }

  /**
   * @param {Values} wanted
   * @returns {[Entry, string[]]} The entry that meets most, and the keys that it does not meet.
   */
  bestFor(wanted) {
    /** @param {Entry} entry */
    const unmetBy = ({ fixed }) =>
      Object.keys(wanted).filter((key) =>
        Object.hasOwn(fixed, key)
          ? JSON.stringify(fixed[key]) !== JSON.stringify(wanted[key])
          : !this.knownKeys.has(key),
      );
    /** @param {Entry} entry */
    const misses = (entry) => {
      const unmet = unmetBy(entry);
      return (
        unmet.length + (unmet.includes("example") ? Object.keys(wanted).length : 0) - (entry === this.shown ? 0.5 : 0)
      );
    };
    const possible = this.entries.filter(({ changes }) =>
      Object.keys(changes).every((key) => changes[key] === wanted[key]),
    );
    const [best] = possible.sort((one, other) => misses(one) - misses(other));
    return [best, unmetBy(best)];
  }

  /**
   * @param {Entry} entry
   * @returns {Promise<Recording | undefined>}
   */
  async load(entry) {
    entry.recording ??= await new Promise((resolve) => {
      /** @type {HTMLScriptElement & {recording?: Recording}} */
      const script = element("script", { src: (this.catalogue.root ?? "") + entry.file, charset: "utf-8" });
      script.onload = script.onerror = () => {
        script.remove();
        resolve(script.recording);
      };
      document.head.append(script);
    });
    return entry.recording;
  }
}
