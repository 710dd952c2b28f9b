"""What one more student costs on the hub: python -m tests.benchmarks.hub_memory"""

import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.timing import own_bytes
from tests.browser.harness import chromium
from tests.browser.hub import running_hub, signed_in


def megabytes(student):
    """Of all the student's processes, with shared pages counted once."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += own_bytes(process) * (process.environ().get("JUPYTERHUB_USER") == student)
    return total / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, running_hub(Path(folder)) as link, chromium() as browser:
        signed_in(browser, link, "student").page.get_by_text("cvxpy to").wait_for(timeout=180_000)
        print(f"one student with one tab: {megabytes('student'):.0f} MB")
