import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mpviz
from tests.browser.harness import Visitor, free_port, running, wait_for

LESSON = Path(__file__).parents[2] / "notebooks" / "02-scaled-quadratic-term.ipynb"
FOLDERS = (
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
    "IPYTHONDIR",
)
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # keeps cells that are off the screen in the page
}


@pytest.fixture
def lab(tmp_path):
    shutil.copy(LESSON, tmp_path / "lesson.ipynb")
    folders = {name: str(tmp_path / name.lower()) for name in FOLDERS}
    for plugin, values in SETTINGS.items():
        path = Path(folders["JUPYTERLAB_SETTINGS_DIR"], "@jupyterlab", f"{plugin}.jupyterlab-settings")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    port = free_port()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    command += ["--IdentityProvider.token=test", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--LabApp.news_url=None"]
    if os.name == "posix" and os.geteuid() == 0:
        command.append("--allow-root")
    with running(command, cwd=tmp_path, env=os.environ | folders, stderr=subprocess.DEVNULL):
        wait_for(f"http://127.0.0.1:{port}/api")
        yield f"http://127.0.0.1:{port}/lab/tree/lesson.ipynb?token=test"


def test_the_lessons_widgets_work_in_jupyterlab(browser, lab, tmp_path):
    student = Visitor(browser, lab, height=1100)
    student.tab.goto(lab)
    student.tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    assert student.tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    widgets = [(mpviz.examples.pull_into_a_corner(), (2.5, 3)), (mpviz.examples.home_storage(), (2, 11))]
    for index, (problem, target) in enumerate(widgets):
        student.page = student.tab.locator(".mp-page").nth(index)
        student.drag("regions", *target)
        student.tab.screenshot(path=tmp_path / f"widget-{index}.png")
        point = student.value("p0"), student.value("p1")
        assert point == pytest.approx(target, abs=0.06)
        assert student.read("cost") == pytest.approx(mpviz.solve(problem).value(point), rel=1e-5)
    student.context.close()
    assert student.faults == []
