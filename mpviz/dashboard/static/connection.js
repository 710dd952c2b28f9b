// Notices when a served page has lost its kernel, and says so.

import { button, element, embeddedJson } from "./dom.js";

/** @import { App } from "./app.js" */
/** @import { JupyterConfig, Pong } from "./messages.js" */

const PING_MS = 4000;
const MAX_SILENT_PINGS = 10; // a kernel that is busy with a download answers late

export class Connection {
  silentPings = 0;

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    const words = "The connection to the server is lost, so nothing can be solved. A reload brings this view back. ";
    const reload = button("Reload", () => location.reload());
    this.notice = element("div", { class: "mp-lost", role: "alert", hidden: true }, words, reload);
    this.timer = setInterval(() => this.ping(), PING_MS);
  }

  async ping() {
    this.app.send({ type: "ping", sent: this.app.requestsSent, from: this.app.id });
    this.silentPings++;
    if (this.silentPings < 2) return;
    if (document.getElementById("waiting")) return; // until the first picture, starting.js reports
    const allowed = (await this.kernelExists()) ? MAX_SILENT_PINGS : 1;
    if (this.silentPings > allowed) this.notice.hidden = false;
  }

  kernelExists() {
    const { baseUrl, kernelId } = /** @type {JupyterConfig} */ (embeddedJson("jupyter-config-data"));
    return fetch(`${baseUrl}api/kernels/${kernelId}`, { signal: AbortSignal.timeout(PING_MS) }).then(
      (reply) => reply.ok,
      () => false,
    );
  }

  heard() {
    this.silentPings = 0;
    this.notice.hidden = true;
  }

  /**
   * The kernel answers in order, so a request from before this ping that still waits was lost on the way.
   * @param {Pong} message
   */
  repeatLostRequests({ pong, from }) {
    if (from !== this.app.id) return;
    for (const page of this.app.pages.values()) page.repeatLostRequest(pong);
  }

  dispose() {
    clearInterval(this.timer);
  }
}
