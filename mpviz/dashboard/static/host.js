// Shows the widget on the served dashboard. It does the part of JupyterLab's work that this one widget needs: custom
// messages on a comm, over the kernel's websocket.

const RECONNECT_MS = 2000;
const OPENINGS = 3; // tries before a websocket that has never opened counts as refused

// Jupyter's binary form: the number of parts and where each starts, then the message as JSON and its buffers.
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

function unpackMessage(data) {
  if (typeof data === "string") return [JSON.parse(data), []];
  const table = new DataView(data);
  const starts = Array.from({ length: table.getUint32(0) }, (_, index) => table.getUint32(4 * (index + 1)));
  const [text, ...buffers] = starts.map((start, index) => data.slice(start, starts[index + 1]));
  return [JSON.parse(new TextDecoder().decode(text)), buffers];
}

// What `App` uses of anywidget's model.
class ServedModel {
  constructor({ baseUrl, kernelId }, commId) {
    Object.assign(this, { commId, session: Math.random().toString(36).slice(2), sent: 0, refusals: 0 });
    this.address = `${location.origin.replace("http", "ws")}${baseUrl}api/kernels/${kernelId}/channels?session_id=${this.session}`;
    this.connect();
  }

  // After a break the server replays what the kernel has said, and `Connection` repeats what was lost on the way there.
  connect() {
    this.socket = new WebSocket(this.address);
    this.socket.binaryType = "arraybuffer";
    this.socket.onopen = () => this.traits || this.send({ type: "traits" });
    this.socket.onmessage = (event) => this.receive(...unpackMessage(event.data));
    this.socket.onclose = () => {
      if (this.traits || ++this.refusals < OPENINGS) setTimeout(() => this.connect(), RECONNECT_MS);
      else window.mpvizStart.fail("The page's websocket was refused. A proxy must pass websockets on, and needs mpviz to run with --behind-proxy.");
    };
  }

  receive({ header, content }, buffers) {
    if (header.msg_type !== "comm_msg" || content.comm_id !== this.commId || content.data.method !== "custom") return;
    const message = content.data.content;
    if (this.traits) this.listener?.(message, buffers);
    else if ((this.traits = message.traits)) new App(this, document.body);
  }

  get(name) {
    return this.traits[name];
  }

  on(event, listener) {
    if (event === "msg:custom") this.listener = listener;
  }

  send(content, callbacks, buffers = []) {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    const header = { msg_id: `${this.session}-${this.sent++}`, msg_type: "comm_msg", session: this.session, username: "", version: "5.3" };
    const message = { channel: "shell", header, parent_header: {}, metadata: {} };
    message.content = { comm_id: this.commId, data: { method: "custom", content } };
    this.socket.send(buffers.length ? packMessage(message, buffers) : JSON.stringify(message));
  }
}

const pageData = (id) => JSON.parse(document.getElementById(id).textContent);
new ServedModel(pageData("jupyter-config-data"), pageData("mpviz-widget").model_id);
