"""`mpviz serve` on machines that differ from this one."""

import os
import site
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from mpviz.dashboard.server import access, machine
from tests.browser.harness import Visitor, after, dashboard, kernels_of, served, with_file_limit
from tests.browser.kernel_client import KernelClient

pytestmark = pytest.mark.usefixtures("flat")

unix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither Unix sockets nor ulimit")


def arrive_at_once(link, count):
    """Those who get a seat."""

    def arrive(_):
        try:
            return KernelClient(link)
        except urllib.error.HTTPError as refusal:
            if refusal.code != 503:
                raise

    with ThreadPoolExecutor(count) as pool:
        return list(filter(None, pool.map(arrive, range(count))))


def is_answered(visitor):
    return visitor.ask("two-spaces", "open", values={"pull": -2})["chosen"] == {"pull": -2}


def verdict_of(visitor):
    visitor.ask("dispatch", "open")
    while "cvxpy" not in visitor.state["status"]["text"]:
        visitor.receive()
    return visitor.state["status"]["text"]


@unix
@pytest.mark.parametrize("name", ["m" * 34, "é" * 8, "m" * 110], ids=["a Mac's", "long in bytes", "very long"])
def test_a_deep_temporary_folder(name):
    with tempfile.TemporaryDirectory(prefix=name, dir="/tmp") as deep, served(env={"TMPDIR": deep}) as (server, link):
        assert "agrees with cvxpy" in verdict_of(KernelClient(link))
        paths = [line.laddr for kernel in kernels_of(server) for line in kernel.net_connections("unix")]
        assert 0 < max(len(os.fsencode(path)) for path in paths) <= 103


def test_without_unix_sockets_the_kernels_listen_on_loopback():
    with served(command=after("import zmq; zmq.has = lambda feature: False")) as (server, link):
        assert "agrees with cvxpy" in verdict_of(KernelClient(link))
        lines = [line for kernel in kernels_of(server) for line in kernel.net_connections("tcp")]
        assert {line.laddr.ip for line in lines if line.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@unix
def test_a_soft_limit_of_256_files_is_raised():
    with served(command=with_file_limit(256)) as (server, link):
        visitors = arrive_at_once(link, 19)
        assert sum(map(is_answered, visitors)) == 19
        assert psutil.Process(server.pid).num_fds() > 256


@unix
def test_a_hard_limit_of_256_files_seats_fewer_and_says_so():
    with served(command=with_file_limit(256, 256), stderr=subprocess.PIPE) as (server, link):
        assert "room for 8 of 40 visitors, because this process may open 256 files" in server.stderr.readline()
        assert sum(map(is_answered, arrive_at_once(link, 30))) == 8


@unix
def test_a_limit_that_seats_nobody_is_named():
    result = subprocess.run([*with_file_limit(64, 64), "--no-browser"], capture_output=True, text=True, timeout=60)
    assert (result.returncode, "may open 64 files" in result.stderr) == (2, True)


@unix
def test_a_macs_infinite_hard_limit_is_not_believed(monkeypatch):
    import resource

    def set_limit(kind, limits):
        if limits[0] > 10_240:
            raise ValueError("not allowed to raise maximum limit")
        granted.append(limits[0])

    granted = []
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (256, resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    assert machine.make_room_for(40).seats == 40
    assert 40 < machine.make_room_for(5000).seats < granted[-1] / 13


def test_on_windows_the_seats_fit_what_select_can_watch(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert machine.make_room_for(39).seats == 39
    assert 30 < machine.make_room_for(200).seats < 512 / 12


def test_neither_an_unwritable_home_nor_the_users_ipython_profile_gets_in_the_way(tmp_path):
    (tmp_path / "a file").touch()
    start_up = tmp_path / "ipython" / "profile_default" / "startup"
    start_up.mkdir(parents=True)
    (start_up / "mine.py").write_bytes(b"import os; os._exit(1)")
    home = dict.fromkeys(("HOME", "USERPROFILE", "APPDATA"), str(tmp_path / "a file" / "home"))
    with dashboard("--visitors=1", env=home | {"IPYTHONDIR": str(tmp_path / "ipython")}) as link:
        assert is_answered(KernelClient(link))


def test_a_python_whose_packages_lie_outside_its_prefix(browser, tmp_path):
    """As Homebrew's does. Jupyter looks for Voila's templates under the prefix."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    python = tmp_path / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    packages = os.pathsep.join([str(Path(__file__).parents[2]), *site.getsitepackages()])
    with dashboard("--visitors=1", command=[python, "-m", "mpviz"], env={"PYTHONPATH": packages}) as link:
        visitor = Visitor(browser, link + "lessons/01-first-look").open()
        assert visitor.drag("regions", -0.8, -0.5).read("cost") == pytest.approx(0.89, abs=0.05)
        visitor.close()


def test_a_windows_registry_that_calls_scripts_plain_text():
    registry = "import mimetypes; mimetypes.add_type('text/plain', '.js'); mimetypes.add_type('text/plain', '.css')"
    with dashboard("--visitors=1", command=after(registry)) as link:
        for path, kind in (
            ("mpviz/dashboard.js", "script"),
            ("voila/static/voila.js", "script"),
            ("mpviz/style.css", "css"),
        ):
            with urllib.request.urlopen(link + path) as reply:
                assert reply.headers["Content-Type"].endswith(kind)


def test_the_link_for_a_class_is_also_given_by_address(monkeypatch):
    monkeypatch.setattr(access.socket, "gethostname", lambda: "DESKTOP-7")
    monkeypatch.setattr(access, "public_ips", lambda: ["192.0.2.5"])
    assert access.links("0.0.0.0", 80, "/", "t") == ["http://DESKTOP-7:80/?token=t", "http://192.0.2.5:80/?token=t"]
