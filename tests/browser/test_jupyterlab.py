import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mpviz
from tests.browser.harness import Visitor, free_port, running, wait_for

LESSON = Path(__file__).parents[2] / "notebooks" / "02-scaled-quadratic-term.ipynb"


@pytest.fixture
def lab(tmp_path):
    shutil.copy(LESSON, tmp_path / "lesson.ipynb")
    port = free_port()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", f"--port={port}", "--allow-root"]
    command += ["--IdentityProvider.token=test", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    settings = {"JUPYTER_CONFIG_DIR": str(tmp_path / "config"), "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime")}
    with running(command, cwd=tmp_path, env=os.environ | settings, stderr=subprocess.DEVNULL):
        wait_for(f"http://127.0.0.1:{port}/api")
        yield f"http://127.0.0.1:{port}/lab/tree/lesson.ipynb?token=test"


def test_the_lessons_widgets_work_in_jupyterlab(browser, lab):
    student = Visitor(browser, lab, height=1100)
    student.tab.goto(lab)
    student.tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    student.tab.locator(".jp-CodeCell .jp-InputArea-editor").first.click()
    student.tab.keyboard.press("Control+Enter")
    student.drag("regions", 2.5, 3)
    point = student.value("p0"), student.value("p1")
    assert point == pytest.approx((2.5, 3), abs=0.06)
    assert student.read("cost") == pytest.approx(
        mpviz.solve(mpviz.examples.pull_into_a_corner()).value(point), rel=1e-5
    )
    student.context.close()
