// Where the served dashboard starts. It does the part of JupyterLab's work that this one widget needs: custom
// messages on a comm, over the kernel's websocket.

import { App } from "./app.js";
import { element, embeddedJson } from "./dom.js";

/** @import { BrowserMessage, Buffers, JupyterConfig, KernelListener, KernelMessage, Traits } from "./messages.js" */

/**
 * @typedef {object} JupyterMessage Its content has this form if its type is "comm_msg".
 * @property {{msg_type: string}} header
 * @property {{comm_id: string, data: {method: string, content: KernelMessage}}} content
 */

const HIDDEN_TAB_MS = 300; // such a tab paints no frames
const RECONNECT_MS = 2000;
const MAX_REFUSALS = 3; // of a websocket that has never worked
const REFUSED =
  "The page's websocket was refused. A proxy must pass websockets on, and needs mpviz to run with --behind-proxy.";

/**
 * Jupyter's binary form: the number of parts and where each starts, then the message as JSON and its buffers.
 * @param {object} message
 * @param {Buffers} buffers
 */
function packMessage(message, buffers) {
  const parts = [new TextEncoder().encode(JSON.stringify(message)), ...buffers];
  const table = new DataView(new ArrayBuffer(4 * (parts.length + 1)));
  table.setUint32(0, parts.length);
  let start = table.byteLength;
  parts.forEach((part, index) => {
    table.setUint32(4 * (index + 1), start);
    start += part.byteLength;
  });
  return new Blob([table, ...parts]);
}

/**
 * @param {string | ArrayBuffer} data
 * @returns {[JupyterMessage, Buffers]}
 */
function unpackMessage(data) {
  if (typeof data === "string") return [JSON.parse(data), []];
  const table = new DataView(data);
  const starts = Array.from({ length: table.getUint32(0) }, (_, index) => table.getUint32(4 * (index + 1)));
  const [text, ...buffers] = starts.map((start, index) => data.slice(start, starts[index + 1]));
  return [JSON.parse(new TextDecoder().decode(text)), buffers];
}

/** Stands in for anywidget's model. */
class ServedModel {
  session = Math.random().toString(36).slice(2);
  messagesSent = 0;
  refusals = 0;
  /** @type {WebSocket | undefined} */
  socket;
  /** @type {KernelListener | undefined} */
  listener;
  /** @type {[BrowserMessage, Buffers][] | null} What waits for the websocket to open for the first time. */
  early = [];
  address = "";
  commId = "";

  /** @param {Traits["tabs"]} tabs */
  constructor(tabs) {
    this.tabs = tabs;
  }

  /**
   * @param {JupyterConfig} config
   * @param {string} commId
   */
  attach({ baseUrl, kernelId }, commId) {
    this.commId = commId;
    const origin = location.origin.replace("http", "ws");
    this.address = `${origin}${baseUrl}api/kernels/${kernelId}/channels?session_id=${this.session}`;
    this.connect();
  }

  /** After a break the server replays what the kernel has said, and `Connection` repeats what did not reach it. */
  connect() {
    this.socket = new WebSocket(this.address);
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => {
      const waiting = this.early ?? [];
      this.early = null;
      for (const [message, buffers] of waiting) this.send(message, undefined, buffers);
    };
    this.socket.onmessage = (event) => this.receive(...unpackMessage(event.data));
    this.socket.onclose = () => {
      if (!this.early || ++this.refusals < MAX_REFUSALS) setTimeout(() => this.connect(), RECONNECT_MS);
      else window.mpvizStart?.fail(REFUSED);
    };
  }

  /**
   * @param {JupyterMessage} envelope
   * @param {Buffers} buffers
   */
  receive({ header, content }, buffers) {
    if (header.msg_type !== "comm_msg" || content.comm_id !== this.commId || content.data.method !== "custom") return;
    this.listener?.(content.data.content, buffers);
  }

  /**
   * @param {keyof Traits} name
   * @returns {any}
   */
  get(name) {
    return name === "tabs" ? this.tabs : undefined;
  }

  /**
   * @param {string} event
   * @param {KernelListener} listener
   */
  on(event, listener) {
    if (event === "msg:custom") this.listener = listener;
  }

  /**
   * @param {BrowserMessage} message
   * @param {undefined} [callbacks]
   * @param {Buffers} buffers
   */
  send(message, callbacks, buffers = []) {
    this.early?.push([message, buffers]);
    if (this.early || this.socket?.readyState !== WebSocket.OPEN) return;
    const id = `${this.session}-${this.messagesSent++}`;
    const envelope = {
      channel: "shell",
      header: { msg_id: id, msg_type: "comm_msg", session: this.session, username: "", version: "5.3" },
      parent_header: {},
      metadata: {},
      content: { comm_id: this.commId, data: { method: "custom", content: message } },
    };
    this.socket.send(buffers.length ? packMessage(envelope, buffers) : JSON.stringify(envelope));
  }
}

/**
 * The server has each page's opening picture ready, for as long as the kernel is not.
 * @param {string} page
 */
async function opening(page) {
  if (hasKernelAnswered()) return null;
  const recording = await fetch(`${served.baseUrl}mpviz/opening/${page}.json`)
    .then((reply) => reply.json())
    .catch(() => null);
  if (recording) document.getElementById("waiting")?.classList.add("aside");
  return recording;
}

function hasKernelAnswered() {
  return !document.getElementById("waiting");
}

function nextPaint() {
  return new Promise((painted) => {
    requestAnimationFrame(() => setTimeout(painted));
    setTimeout(painted, HIDDEN_TAB_MS);
  });
}

/** @param {App} app */
function runPlotly(app) {
  const preload = /** @type {HTMLLinkElement} */ (document.getElementById("mpviz-plotly"));
  const script = element("script", { id: preload.id, src: preload.href });
  script.onload = script.onerror = () => {
    script.remove();
    app.redraw();
  };
  preload.id = "";
  preload.after(script);
}

/** The end of the page names the kernel, unless that has failed to start. */
function attach() {
  if (!document.getElementById("mpviz-widget")) return;
  const widget = /** @type {{model_id: string}} */ (embeddedJson("mpviz-widget"));
  model.attach(/** @type {JupyterConfig} */ (embeddedJson("jupyter-config-data")), widget.model_id);
}

const served = /** @type {{baseUrl: string, tabs: Traits["tabs"]}} */ (embeddedJson("mpviz-served"));
const model = new ServedModel(served.tabs);
const app = new App(model, document.body, { ownsWindow: true, isServed: true, lessons: "lessons", opening });
Promise.resolve(app.opened).then(nextPaint).finally(() => runPlotly(app));
if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", attach);
else attach();
