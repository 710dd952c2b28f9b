// Notices when a served page has lost its kernel, and says so.

const PING_MS = 4000;
const MAX_SILENT_PINGS = 10; // a kernel that is busy with a download answers late

class Connection {
  constructor(app) {
    Object.assign(this, { app, silent: 0 });
    const reload = button("Reload", () => location.reload());
    const words = "The connection to the server is lost. A reload brings this view back. ";
    this.node = el("div", { class: "mp-lost", role: "alert", hidden: "" }, words, reload);
    const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
    this.address = `${baseUrl}api/kernels/${kernelId}`;
    this.timer = setInterval(() => this.ping(), PING_MS);
  }

  async ping() {
    this.app.send({ type: "ping", sent: this.app.sent, from: this.app.id });
    if (++this.silent < 2 || document.getElementById("waiting")) return; // until the first picture, starting.js reports
    const options = { signal: AbortSignal.timeout(PING_MS) };
    const alive = await fetch(this.address, options).then((reply) => reply.ok, () => false);
    if (this.silent > (alive ? MAX_SILENT_PINGS : 1)) this.node.hidden = false;
  }

  heard() {
    this.silent = 0;
    this.node.hidden = true;
  }

  // The kernel answers in order, so a request from before this ping that still waits was lost on the way.
  repeatLostRequests({ pong, from }) {
    if (from === this.app.id) for (const page of this.app.pages.values()) page.sendAgainIfBefore(pong);
  }
}
