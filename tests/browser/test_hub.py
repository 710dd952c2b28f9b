import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser.harness import Visitor, free_port, running, wait_for

CONFIG = Path(__file__).parents[2] / "apps" / "jupyterhub_config.py"
PASSWORD = "a class password"


@pytest.fixture
def hub(tmp_path):
    link = f"http://127.0.0.1:{free_port()}/class/"
    settings = {"MPVIZ_HUB_URL": link, "MPVIZ_CLASS_PASSWORD": PASSWORD}
    settings["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [sys.executable, "-m", "jupyterhub", "-f", CONFIG, f"--JupyterHub.hub_port={free_port()}"]
    command += [f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{free_port()}"]
    with (
        (tmp_path / "hub.log").open("w") as log,
        running(command, cwd=tmp_path, env=os.environ | settings, stdout=log, stderr=subprocess.STDOUT),
    ):
        wait_for(link + "hub/login")
        yield link


def test_two_students_each_get_their_own_dashboard_behind_the_prefix(browser, hub):
    students = {name: Visitor(browser, hub) for name in ("student1", "student2")}
    for name, student in students.items():
        student.tab.goto(hub)
        student.tab.fill("[name=username]", name)
        student.tab.fill("[name=password]", PASSWORD)
        student.tab.click("[type=submit]")
    for (name, student), pull in zip(students.items(), (-2, 2), strict=True):
        student.page.locator("[data-drawn]").first.wait_for(timeout=180_000)
        assert student.tab.url.startswith(f"{hub}user/{name}/")
        student.type("pull", pull)
    first, second = students.values()
    assert (first.value("pull"), second.value("pull")) == (-2, 2)
    assert first.read("cost") != second.read("cost")
    assert second.context.request.get(f"{hub}user/student1/").status in (403, 404)
    first.tab.get_by_role("link", name="Lessons").click()
    assert first.tab.get_by_role("link", name="A first look").get_attribute("href").startswith("/class/user/student1/")
    for student in students.values():
        student.context.close()
        assert student.faults == []
