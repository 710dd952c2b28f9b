"""The tests themselves, on machines that differ from this one. Each runs pytest again."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
AS_ON_WINDOWS = """
import builtins, os, signal, socket, socketserver, sys
import distributed, jupyter_server.serverapp, psutil, pytest, voila.app  # libraries have their own ways on Windows

def importing(name, globals=None, *rest, usual=builtins.__import__, **named):
    is_ours = (globals or {}).get("__name__", "").startswith(("mpviz", "tests"))
    if is_ours and name in ("resource", "fcntl", "termios", "pwd", "grp", "pty"):
        raise ModuleNotFoundError(name)
    return usual(name, globals, *rest, **named)

builtins.__import__ = importing
unix_only = {
    os: "fork killpg nice setpriority sched_setaffinity sched_getaffinity mkfifo",
    signal: "SIGALRM SIGHUP SIGUSR1 setitimer alarm",
    socketserver: "ForkingMixIn UnixStreamServer",
}
for module, names in unix_only.items():
    for name in names.split():
        vars(module).pop(name, None)
sys.exit(pytest.main(sys.argv[1:]))
"""


def run_pytest(start, *arguments, **settings):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("MPVIZ_NO", "PYTEST_"))}
    command = [sys.executable, *start, "-q", "-p", "no:cacheprovider", *arguments]
    result = subprocess.run(command, cwd=ROOT, env=env | settings, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def test_without_what_only_unix_has_all_is_collected_and_ctrl_c_is_tested():
    assert "2 passed" in run_pytest(["-c", AS_ON_WINDOWS], "-k", "test_ctrl_c_keeps_what_was_found")


def test_without_a_c_compiler_its_tests_are_skipped(tmp_path):
    report = run_pytest(["-m", "pytest"], "tests/files/test_exports.py", "-k", "test_c_code", PATH=str(tmp_path))
    assert "10 skipped" in report
