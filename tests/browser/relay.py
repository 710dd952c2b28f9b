"""A relay on loopback between a browser and the server. It counts what passes, and can delay it or cut the line."""

import contextlib
import queue
import socket
import threading
import time
import urllib.parse

from tests.browser.harness import Visitor


class Relay:
    def __init__(self, link, round_trip=0):
        """`round_trip` is the seconds that it adds to each."""
        self._delay = round_trip / 2
        address = urllib.parse.urlsplit(link)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.link = link.replace(str(address.port), str(self._listener.getsockname()[1]), 1)
        self.is_down, self._lines, self._sizes = False, [], []
        threading.Thread(target=self._accept, args=[address.port], daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut()
        self._listener.close()

    def take_count(self):
        """Bytes sent to the browser since the last call, headers and websocket included."""
        sizes, self._sizes = self._sizes, []
        return sum(sizes)

    def cut(self):
        """End every connection, and each new one while `is_down` stays set."""
        self.is_down = True
        while self._lines:
            _end(self._lines.pop())

    def _accept(self, port):
        with contextlib.suppress(OSError):
            while True:
                browser = self._listener.accept()[0]
                if self.is_down:
                    browser.close()
                    continue
                server = socket.create_connection(("127.0.0.1", port))
                self._lines += [browser, server]
                for ends in ((browser, server, False), (server, browser, True)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target, counted):
        on_the_way = queue.SimpleQueue()
        threading.Thread(target=_deliver, args=(on_the_way, target), daemon=True).start()
        with contextlib.suppress(OSError):
            while data := source.recv(2**16):
                if counted:
                    self._sizes.append(len(data))
                on_the_way.put((time.monotonic() + self._delay, data))
        on_the_way.put(None)


def _deliver(on_the_way, target):
    with contextlib.suppress(OSError):
        for due, data in iter(on_the_way.get, None):
            time.sleep(max(0, due - time.monotonic()))
            target.sendall(data)
    _end(target)


def bytes_of_visits(browser, link, *paths):
    """What one browser gets on each visit in turn, from an empty cache and until the first picture."""
    with Relay(link) as relay:
        visitor, sizes = Visitor(browser, relay.link), []
        for path in paths:
            visitor.tab.goto("about:blank")
            visitor.tab.goto(relay.link + path)
            visitor.await_picture()
            sizes.append(relay.take_count())
        visitor.close()
    return sizes


def _end(line):
    with contextlib.suppress(OSError), line:
        line.shutdown(socket.SHUT_RDWR)
