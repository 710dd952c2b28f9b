"""A real JupyterHub on loopback, with the configuration in apps/."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

from tests.browser.harness import Visitor, free_port, running, wait_for

CONFIG = Path(__file__).parents[2] / "apps" / "jupyterhub_config.py"
PASSWORD = "a class password"


@contextlib.contextmanager
def running_hub(folder):
    link = f"http://127.0.0.1:{free_port()}/class/"
    settings = {"MPVIZ_HUB_URL": link, "MPVIZ_CLASS_PASSWORD": PASSWORD}
    settings["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [sys.executable, "-m", "jupyterhub", "-f", CONFIG, f"--JupyterHub.hub_port={free_port()}"]
    command += [f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{free_port()}"]
    with (
        (folder / "hub.log").open("w") as log,
        running(command, cwd=folder, env=os.environ | settings, stdout=log, stderr=subprocess.STDOUT),
    ):
        wait_for(link + "hub/login")
        yield link


def signed_in(browser, link, name):
    student = Visitor(browser, link)
    student.tab.goto(link)
    student.tab.fill("[name=username]", name)
    student.tab.fill("[name=password]", PASSWORD)
    student.tab.click("[type=submit]")
    return student
