"""A served dashboard and a Chromium to visit it, for tests, benchmarks and the README's picture."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from functools import partial

COMMAND = [os.environ["MPVIZ_COMMAND"]] if "MPVIZ_COMMAND" in os.environ else [sys.executable, "-m", "mpviz"]
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


def chromium_path():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("MPVIZ_CHROMIUM") or next(filter(None, found), None)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextlib.contextmanager
def running(command, **options):
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits deafness to it
    with subprocess.Popen(command, text=True, preexec_fn=hear_ctrl_c, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


def wait_for(url):
    for _ in range(300):
        with contextlib.suppress(OSError), urllib.request.urlopen(url, timeout=30):
            return
        time.sleep(0.2)
    raise TimeoutError(url)


@contextlib.contextmanager
def served(*arguments):
    """Run `mpviz` away from the checkout, and yield its process and the link that it prints."""
    command = [*COMMAND, "--no-browser", "--port", str(free_port()), *arguments]
    with running(command, stdout=subprocess.PIPE, cwd=tempfile.gettempdir()) as server:
        yield server, re.search(r"http://\S+", server.stdout.readline())[0]


@contextlib.contextmanager
def dashboard(*arguments):
    with served(*arguments) as (_, link):
        yield link


class Visitor:
    """One browser tab, which records page errors and requests to other hosts."""

    def __init__(self, browser, url, width=1366, height=768, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.tab, self.url, self.faults = self.context.new_page(), url, []
        self.tab.set_default_timeout(60_000)
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        home = re.match(r"http://[^/]+", url)[0] if url.startswith("http") else "file:"
        self.tab.on("request", lambda r: r.url.startswith((home, "blob:", "data:")) or self.faults.append(r.url))
        self.page = self.tab.locator(".mp-page:not([hidden])").first

    def open(self, address=""):
        self.tab.goto(f"{self.url}#{address}")
        self.page.locator("[data-drawn]").first.wait_for()
        return self.settle()

    def settle(self):
        self.tab.wait_for_function("!document.querySelector('.mp-page[data-busy=true]')")
        return self

    def control(self, key):
        return self.page.locator(f'[data-control="{key}"]')

    def panel(self, name):
        return self.page.locator(f'[data-panel="{name}"]')

    def type(self, key, value, index=0):
        box = self.control(key).locator(".mp-number").nth(index)
        box.fill(str(value))
        box.press("Enter")
        box.blur()
        return self.settle()

    def choose(self, key, option):
        self.control(key).locator("select").select_option(option)
        return self.settle()

    def upload(self, key, path):
        with self.tab.expect_file_chooser() as chooser:
            self.control(key).locator("input").click()
        chooser.value.set_files(path)
        self.tab.wait_for_function(f"document.querySelector('[data-control={key}] input').value === ''")
        return self.settle()

    def pixel(self, panel, x, y):
        self.panel(panel).and_(self.page.locator("[data-drawn]")).scroll_into_view_if_needed()
        return (
            self.panel(panel)
            .locator(".mp-canvas")
            .evaluate(
                """(plot, [x, y]) => {
                const box = plot.getBoundingClientRect(), { xaxis, yaxis } = plot._fullLayout;
                y ??= (yaxis.range[0] + yaxis.range[1]) / 2;
                return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
            }""",
                [x, y],
            )
        )

    def drag(self, panel, x, y=None):
        end_x, end_y = self.pixel(panel, x, y)
        self.tab.mouse.move(end_x + 12, end_y - 8)
        self.tab.mouse.down()
        self.tab.mouse.move(end_x, end_y, steps=4)
        self.tab.mouse.up()
        return self.settle()

    def text(self, name):
        return self.page.locator(f'[data-read="{name}"]').inner_text()

    def read(self, name):
        return float(self.text(name).replace("−", "-"))

    def value(self, key):
        return float(self.control(key).locator(".mp-number").first.input_value())
