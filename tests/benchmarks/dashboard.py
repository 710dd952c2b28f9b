"""First paint beside plain Voila, the size of a visit, and drag to repaint: python -m tests.benchmarks.dashboard"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

import nbformat

from tests.browser.harness import Visitor, chromium, dashboard, free_port, running, wait_for
from tests.browser.relay import bytes_of_visits

LESSON = "lessons/01-first-look"
PLAIN = """
import ipywidgets, plotly.graph_objects as go
ipywidgets.VBox([go.FigureWidget(go.Scatter(y=[1, 3, 2])) for _ in range(4)])
"""
WATCH_DRAGS = """page => {
    window.delays = [];
    let pressed;
    page.addEventListener("pointermove", (event) => (pressed = event.timeStamp), true);
    const painted = () => setTimeout(() => window.delays.push(performance.now() - pressed));
    const observer = new MutationObserver(() => requestAnimationFrame(painted));
    observer.observe(page.querySelector(".mp-readout"), { childList: true });
}"""


def first_paint(browser, url, plots):
    times = []
    for _ in range(3):
        time.sleep(8)  # lets the pool of kernels fill, and the last visit's kernel end
        visitor, start = Visitor(browser, url), time.perf_counter()
        visitor.tab.goto(url, wait_until="commit")
        visitor.tab.wait_for_function(
            f"document.querySelectorAll('.js-plotly-plot .cartesianlayer .xy').length >= {plots}"
        )
        times.append(time.perf_counter() - start)
        visitor.context.close()
    return statistics.median(times)


def drag_delay(visitor, panel, moves=30):
    """The median time in ms from a pointer event to the frame after the readout changed."""
    visitor.page.get_by_text("cvxpy to").wait_for()
    box = visitor.panel(panel).bounding_box()
    path = [
        (box["x"] + box["width"] * (0.3 + step / 60), box["y"] + box["height"] * (0.3 + step / 90))
        for step in range(moves + 1)
    ]
    visitor.tab.mouse.move(*path[0])
    visitor.tab.mouse.down()
    visitor.settle().page.evaluate(WATCH_DRAGS)
    for count, place in enumerate(path[1:], 1):
        visitor.tab.mouse.move(*place)
        visitor.tab.wait_for_function(f"window.delays.length >= {count}")
    return statistics.median(visitor.tab.evaluate("window.delays"))


def crossed_strips(count):
    """A typed problem whose regions are cut by this many strips, each in its own direction."""
    angles = [math.pi * (number + 0.3) / count for number in range(count)]
    terms = [f"(x{n} - ({math.cos(angle):.3f})s - ({math.sin(angle):.3f})t)^2" for n, angle in enumerate(angles)]
    limits = [f"-1 <= x{number} <= 1" for number in range(count)]
    return f"min {' + '.join(terms)} + y^2\n" + "\n".join(limits) + "\nfor s in [-1.6, 1.6], t in [-1.6, 1.6]"


def plain_first_paint(browser):
    with tempfile.TemporaryDirectory() as folder:
        path, port = Path(folder) / "plain.ipynb", free_port()
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(PLAIN)], metadata=kernel), path)
        command = [sys.executable, "-m", "voila", str(path), "--no-browser", f"--port={port}", "--Voila.ip=127.0.0.1"]
        with running(command, stderr=subprocess.DEVNULL):
            wait_for(f"http://127.0.0.1:{port}/")
            return first_paint(browser, f"http://127.0.0.1:{port}/", 4)


if __name__ == "__main__":
    with chromium() as browser:
        with dashboard() as url:
            ours = first_paint(browser, url, 3)
            for paths in (("", "", LESSON, LESSON), (LESSON,)):
                for path, size in zip(paths, bytes_of_visits(browser, url, *paths), strict=True):
                    print(f"visit to /{path}: {size / 1e3:.0f} kB", flush=True)
                print("the cache is emptied")
            for page in ("two-spaces", "home-storage"):
                visitor = Visitor(browser, url).open(f"page={page}")
                print(f"drag to repaint, {page}: {drag_delay(visitor, 'regions'):.0f} ms", flush=True)
                visitor.context.close()
            for count in (2, 20):
                visitor = Visitor(browser, url).open(
                    f"page=your-problem&text={quote(json.dumps(crossed_strips(count)))}"
                )
                delay, regions = (
                    drag_delay(visitor, "regions"),
                    visitor.page.locator(".mp-status").inner_text().split()[0],
                )
                print(f"drag to repaint, {regions} regions: {delay:.0f} ms", flush=True)
                visitor.context.close()
        plain = plain_first_paint(browser)
        print(f"first paint: {ours:.2f} s; plain Voila: {plain:.2f} s; {plain / ours:.1f} times sooner")
