"""A class at once: python -m tests.benchmarks.class_load [VISITORS] [SECONDS]

The server has a Mac's limit of 256 open files and a TMPDIR of 60 characters, and is quiet for two minutes first.
Each visitor stays on one of the pages and moves a control every one or two seconds: in turn the point, and a
slider of the problem, which solves it again.
"""

import random
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np
import psutil

from mpviz.dashboard.server import CULL_SECONDS, PREHEATED
from mpviz.pages import all_pages
from tests.benchmarks.timing import own_bytes
from tests.browser.harness import dashboard, kernels_of, with_file_limit
from tests.browser.kernel_client import KernelClient
from tests.dashboard.driver import Driver

QUIET_SECONDS = 120
PAGES = {page.key: type(page) for page in all_pages()}
HEADLINES = re.compile(r"data-read=[^>]*>([^<]*)")


def memory():
    """MB of the server with all its processes, shared pages counted once; and the largest kernel by itself."""
    total, largest, kernels = 0, 0, kernels_of(psutil.Process())
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += own_bytes(process)
            if process in kernels:
                largest = max(largest, process.memory_info().rss)
    return total / 1e6, largest / 1e6, len(kernels)


@contextmanager
def served_as_on_a_mac():
    with tempfile.TemporaryDirectory(prefix="m" * 47, dir="/tmp") as deep:
        assert len(deep) == 60
        with dashboard(command=with_file_limit(256), env={"TMPDIR": deep}) as link:
            yield link


def arrive(link, number, arrived, visitors):
    client, page = KernelClient(link), list(PAGES)[number % len(PAGES)]
    client.ask(page, "open", values={})
    arrived.append(number)
    while len(arrived) < visitors:
        client.idle(1)
    return client, page


def change(state, dice, move):
    sliders = [control for control in state["controls"] if control["kind"] == "slider"]
    of_the_point = [c for c in sliders if c["key"] in ("p0", "p1", "demand")]
    of_the_problem = [c for c in sliders if c not in of_the_point and c["step"] != 1 and "p_m" not in c["key"]]
    control = dice.choice(of_the_problem if move % 2 and of_the_problem else of_the_point)
    return {control["key"]: dice.uniform(control["low"], control["high"])}


def work(client, page, number, seconds):
    dice, delays, end = random.Random(number), [], time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(max(0, dice.uniform(1, 2) - sum(delays[-1:])))
        changes, start = change(client.state, dice, len(delays) + number), time.perf_counter()
        state = client.ask(page, "set", changes=changes)
        delays.append(time.perf_counter() - start)
        assert state["error"] is None, state["error"]
        assert changes.items() <= state["chosen"].items()
    assert len(client.ids) == len(set(client.ids)) == len(delays) + 1, "an answer was lost, or came to another visitor"
    return delays


def check_alone(client, page):
    """The visitor's last numbers are those of a page which saw nothing but their own values."""
    alone = Driver(PAGES[page](), **client.state["chosen"])
    assert HEADLINES.findall(client.state["readout"]) == HEADLINES.findall(alone.state["readout"]) != []


def main(visitors=30, seconds=60):
    serving = dashboard if sys.platform == "win32" else served_as_on_a_mac
    with serving() as link, ThreadPoolExecutor(visitors) as pool:
        time.sleep(QUIET_SECONDS)
        idle, start = memory()[0], time.perf_counter()
        seated = list(pool.map(partial(arrive, link, arrived=[], visitors=visitors), range(visitors)))
        print(f"{visitors} visitors arrive at once, and all have a picture after {time.perf_counter() - start:.0f} s")
        runs = [pool.submit(work, *visitor, number, seconds) for number, visitor in enumerate(seated)]
        samples = []
        for _ in range(4):
            time.sleep(seconds / 4)
            samples.append(memory())
        delays = np.concatenate([run.result() for run in runs]) * 1e3
        middle, most = np.percentile(delays, [50, 95])
        print(f"{len(delays)} moves: median {middle:.0f} ms, 95 % within {most:.0f} ms, worst {delays.max():.0f} ms")
        by_page = {page: [] for page in PAGES}
        for (_, page), run in zip(seated, runs, strict=True):
            by_page[page] += run.result()
        print(
            "95 % by page:",
            ", ".join(f"{page} {np.percentile(own, 95) * 1e3:.0f}" for page, own in by_page.items() if own),
        )
        total, largest, _ = np.max(samples, axis=0)
        print(
            f"memory: {idle:.0f} MB idle; {total / visitors:.0f} MB a visitor in all; largest kernel {largest:.0f} MB"
        )
        for client, _ in seated:
            client.close()  # with no goodbye, as when a laptop is shut
        start = time.perf_counter()
        for client, page in seated:
            check_alone(client, page)
        while memory()[2] > PREHEATED and time.perf_counter() < start + 3 * CULL_SECONDS:
            time.sleep(2)
        total, _, kernels = memory()
        print(f"{time.perf_counter() - start:.0f} s after they left: {total:.0f} MB and {kernels} kernels")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
