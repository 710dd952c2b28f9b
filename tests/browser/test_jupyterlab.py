import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import mpviz
from tests.browser.harness import Visitor, eventually, free_port, running, wait_for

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
        path.write_text(json.dumps(values), encoding="utf-8")
    port = free_port()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    command += ["--IdentityProvider.token=test", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--LabApp.news_url=None"]
    if os.name == "posix" and os.geteuid() == 0:
        command.append("--allow-root")
    with running(command, cwd=tmp_path, env=os.environ | folders, stderr=subprocess.DEVNULL):
        wait_for(f"http://127.0.0.1:{port}/api")
        yield f"http://127.0.0.1:{port}/lab/tree/lesson.ipynb?token=test"


def opened(browser, link, old=False):
    student = Visitor(browser, link, height=1100)
    if old:
        student.tab.add_init_script("delete AbortSignal.any; delete Map.groupBy; delete Array.prototype.with")
    student.tab.goto(link)
    student.tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    return student


def write_notebook(path, *cells):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel), path)


def run_again(student, cell):
    student.tab.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {cell}")
    student.tab.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")


@pytest.mark.parametrize("asked", [False, True], ids=["while the kernel is busy", "after it has asked for plotly"])
def test_widgets_are_drawn_although_the_first_one_is_removed(browser, lab, tmp_path, asked):
    gate = "import os, time\ndef wait():\n open('busy', 'w').close()\n while not os.path.exists('go'): time.sleep(0.1)"
    slow = "import mpviz.dashboard.widget as w\nusual = w.plotly_script\nw.plotly_script = lambda: (wait(), usual())[1]"
    cells = ["import mpviz", gate, "mpviz.explore('dispatch')", "mpviz.explore('control')", "wait()"]
    write_notebook(tmp_path / "two.ipynb", *([cells[0], f"{gate}\n{slow}", *cells[2:4]] if asked else cells))
    student = opened(browser, lab.replace("lesson.ipynb", "two.ipynb"))
    student.tab.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    first = student.tab.locator("[data-page=dispatch]")
    first.wait_for(state="attached")
    eventually((tmp_path / "busy").exists)
    run_again(student, 2)
    first.wait_for(state="detached")
    (tmp_path / "go").touch()
    for page in ("dispatch", "control"):
        student.tab.locator(f"[data-page={page}] [data-drawn]").first.wait_for()
    student.context.close()


def test_in_an_old_browser_a_widget_shows_once_its_cell_has_run_again(browser, lab, tmp_path):
    write_notebook(tmp_path / "one.ipynb", "import mpviz\nmpviz.explore('dispatch')")
    student = opened(browser, lab.replace("lesson.ipynb", "one.ipynb"), old=True)
    run_again(student, 0)
    student.tab.wait_for_function("Boolean(AbortSignal.any)")
    run_again(student, 0)
    student.await_picture().context.close()


def test_the_lessons_widgets_work_in_jupyterlab(browser, lab, tmp_path):
    student = opened(browser, lab)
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
