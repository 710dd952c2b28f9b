"""Drives a page as the browser does, without one."""

import json
import threading

from mpviz.dashboard.session import Session


class Driver:
    def __init__(self, page, **values):
        self.state, self.panels, self.messages, self.solved = {}, {}, [], threading.Condition()
        self.session = Session(page, self._receive)
        self.send("open", values=values)

    def _receive(self, message, buffers):
        message = json.loads(json.dumps(message, allow_nan=False))
        with self.solved:
            self.messages.append(message)
            self.state |= message | {"buffers": buffers}
            self.panels |= message.get("panels", {})
            self.solved.notify_all()

    def send(self, kind, buffers=(), wait=True, **content):
        self.session.handle({"type": kind, "id": "test"} | content, list(buffers))
        if wait:
            with self.solved:
                assert self.solved.wait_for(lambda: not self.state["status"]["solving"], 120)
            self.session.close()
        return self

    def set(self, **changes):
        return self.send("set", changes=changes)

    def drag(self, panel, x, y=0, pixel=(1e-3, 1e-3)):
        return self.send("drag", panel=panel, point=[x, y], pixel=pixel)

    def upload(self, key, name, data):
        return self.send("upload", [data], key=key, name=name, start=0, size=len(data))

    def download(self, name):
        assert self.send("download", name=name).state.get("file") == name, self.error
        return self.state["buffers"][0].decode()

    def text(self, name):
        rest = self.state["readout"].replace('"', "").split(f"data-read={name}>")[1]
        return rest[: rest.index("<")]

    def read(self, name):
        return float(self.text(name).replace("−", "-"))

    def run_script(self):
        """The variables that "Python for this view" leaves behind."""
        scope = {}
        exec(self.send("script").state["script"].replace(".show()", ""), scope)
        return scope

    @property
    def error(self):
        return self.state["error"]

    @property
    def controls(self):
        return {control["key"]: control for control in self.state["controls"]}
