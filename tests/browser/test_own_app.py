"""The web app of docs/notebooks.md, under plain Voila."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Visitor, free_port, running, wait_for
from tests.browser.test_jupyterlab import write_notebook

pytestmark = pytest.mark.usefixtures("flat")

MANUAL = (Path(__file__).parents[2] / "docs" / "notebooks.md").read_text(encoding="utf-8")


def test_a_function_and_voila_make_a_web_app(browser, tmp_path):
    write_notebook(tmp_path / "app.ipynb", re.search(r"## A web app.*?```python\n(.*?)```", MANUAL, re.DOTALL)[1])
    port = free_port()
    command = [sys.executable, "-m", "voila", "app.ipynb", "--no-browser", f"--port={port}", "--Voila.ip=127.0.0.1"]
    with running(command, cwd=tmp_path, stderr=subprocess.DEVNULL):
        wait_for(f"http://127.0.0.1:{port}/voila/static/voila-style.js")
        visitor = Visitor(browser, f"http://127.0.0.1:{port}/")
        visitor.tab.route(re.compile("^https:"), lambda route: route.abort())  # Voila's own page asks a CDN for icons
        assert visitor.open().type("p0", 3).read("cost") == 4
        visitor.tab.locator(".noUi-handle").press("Home")
        expect(visitor.page.locator("[data-read=cost]")).to_have_text("6.25")
        visitor.close()
