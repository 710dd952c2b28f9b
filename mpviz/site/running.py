"""Runs a notebook in a kernel of its own, with its widgets captured for a static page."""

import re
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from mpviz.dashboard.server.kernels import ThisPython
from mpviz.errors import InputError

CELL_SECONDS = 600
_SETUP = "__import__('importlib').import_module('mpviz.site.capture').start()"
COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")


class _OwnPython(ThisPython):
    limits_memory = False


def read_notebook(path: Path) -> nbformat.NotebookNode:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        for cell in notebook.cells:
            if not isinstance(cell.source, str):
                raise TypeError
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    except Exception:  # nbformat has no error of its own for what is JSON but no notebook
        raise InputError(f"{path.name} is not a Jupyter notebook in UTF-8.") from None
    return notebook


def run_notebook(notebook: nbformat.NotebookNode, path: Path) -> None:
    """Fill in its outputs. It runs in its own folder, with the Python that runs mpviz."""
    cells, reached = notebook.cells, []
    notebook.cells = [nbformat.v4.new_code_cell(_SETUP), *cells]
    client = NotebookClient(
        notebook,
        km=AsyncKernelManager(kernel_spec_manager=_OwnPython()),
        timeout=CELL_SECONDS,
        startup_timeout=CELL_SECONDS,
        on_cell_execute=lambda cell_index, **_: reached.append(cell_index),
    )
    try:
        client.execute(cwd=str(path.resolve().parent), cleanup_kc=True)
    except CellExecutionError as error:
        reason = COLOUR_CODES.sub("", f"{error.ename}: {error.evalue}")
        raise InputError(f"Cell {reached[-1]} of {path.name} failed with {reason}") from None
    except CellTimeoutError:
        raise InputError(f"Cell {reached[-1]} of {path.name} took more than {CELL_SECONDS} s.") from None
    except DeadKernelError:
        raise InputError(f"Python ended while it ran {path.name}.") from None
    finally:
        notebook.cells = cells
