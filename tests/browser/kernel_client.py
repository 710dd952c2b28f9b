"""A visitor without a browser: it loads a page, and speaks to its kernel as the widget does."""

import contextlib
import http.cookiejar
import json
import re
import struct
import urllib.parse
import urllib.request
import uuid

import websocket


class KernelClient:
    def __init__(self, link, timeout=240):
        cookies = http.cookiejar.CookieJar()
        self.web = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(cookies))
        with self.web.open(link, timeout=timeout) as reply:
            page = reply.read().decode()
        self.kernel, self.widget = (re.search(rf'"{key}": "([\w-]+)"', page)[1] for key in ("kernelId", "model_id"))
        self.session, self.state, self.ids = uuid.uuid4().hex, {}, []
        self.base = link.split("?")[0]
        address = f"{self.base.replace('http', 'ws', 1)}api/kernels/{self.kernel}/channels?session_id={self.session}"
        cookie = "; ".join(f"{item.name}={item.value}" for item in cookies)
        self.socket = websocket.create_connection(address, timeout, cookie=cookie, skip_utf8_validation=True)

    def send(self, kind, content):
        header = {
            "msg_id": uuid.uuid4().hex,
            "msg_type": kind,
            "session": self.session,
            "username": "",
            "version": "5.3",
        }
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content, "channel": "shell"}
        self.socket.send(json.dumps(message))

    def tell(self, content):
        self.send("comm_msg", {"comm_id": self.widget, "data": {"method": "custom", "content": content}})

    def ask(self, page, kind, wait=True, **content):
        """Send a request, and read until it is answered and, if asked, until nothing is being solved."""
        request = uuid.uuid4().hex
        self.tell({"page": page, "type": kind, "id": request} | content)
        while request not in self.ids[-1:]:
            self.receive()
        while wait and self.state["status"]["solving"]:
            self.receive()
        return self.state

    def receive(self):
        data = self.socket.recv()
        if isinstance(data, bytes):  # the number of parts, where each starts, the message and one buffer
            _, start, end = struct.unpack_from("!3I", data)
            data, self.buffer = data[start:end], data[end:]
        message = json.loads(data)
        if message["header"]["msg_type"] == "comm_msg" and (content := message["content"]["data"].get("content")):
            self.state |= content
            self.ids += [content["id"]] if "id" in content else []

    def idle(self, seconds):
        """Wait as a browser does, answering the server's pings."""
        patience = self.socket.gettimeout()
        self.socket.settimeout(seconds)
        with contextlib.suppress(websocket.WebSocketTimeoutException):
            self.receive()
        self.socket.settimeout(patience)

    def close(self):
        self.socket.close()
