"""`save`: the suffix of the path says what is written."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from mpviz.errors import InputError
from mpviz.files.export.c_code import c_code, checked_prefix
from mpviz.files.export.csv_tables import regions_csv
from mpviz.files.export.latex import latex
from mpviz.files.export.web_page import web_page
from mpviz.files.saved.document import to_json
from mpviz.files.writing import write_whole
from mpviz.model.display import typed_text
from mpviz.model.problem import ParametricProblem
from mpviz.model.search import Search
from mpviz.model.solution import Solution

_OF_ANYTHING: dict[str, Callable[[Any], str]] = {
    ".json": to_json,
    ".tex": latex,
    **dict.fromkeys(
        (".txt", ".mpviz"), lambda thing: typed_text(thing.problem if isinstance(thing, Solution) else thing)
    ),
}
_OF_SOLUTIONS = (".html", ".c", ".csv")


def checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a path, not {type(path).__name__}.")
    target = Path(path)
    if target.suffix.lower() not in (*_OF_ANYTHING, *_OF_SOLUTIONS):
        raise InputError(f"The name {target.name!r} must end in one of {', '.join([*_OF_ANYTHING, *_OF_SOLUTIONS])}.")
    if not os.path.isdir(target.parent):
        raise InputError(f"Cannot write {str(target)!r}: there is no such folder.")
    return target


def save(
    thing: ParametricProblem | Solution,
    path: str | os.PathLike[str],
    *,
    axes: Sequence[int] | None = None,
    at: ArrayLike | None = None,
    prefix: str | None = None,
) -> None:
    """Write a problem, a solution or a lookup. If that fails, an older file stays whole.

    Parameters
    ----------
    thing : problem, Solution or Lookup
        What to write.
    path : str or path-like
        Its suffix says what is written. `.json` loses nothing, and `load` reads it. `.txt` or `.mpviz` is the problem
        as typed mathematics, and `.tex` its formulas. A solution can also become `.c`, `.csv` or `.html`.
    axes : sequence of 1 or 2 int, optional
        For `.html`: the parameters to show. By default the first two that are not pinned.
    at : array_like, shape (p,), optional
        For `.html`: where the point starts. By default the middle of the ranges.
    prefix : str, optional
        For `.c`: replaces "mpviz" in the public names, so that several solutions link into one program.

    Raises
    ------
    InputError
        If the suffix is unknown, the format cannot hold `thing`, or the file cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import mpviz
    >>> solution = mpviz.solve(mpviz.examples.five_plants())
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plants.json")
    ...     mpviz.save(solution, path)
    ...     round(mpviz.load(path).price(500), 3)
    29.478
    """
    if not isinstance(thing, ParametricProblem | Solution):
        raise InputError(f"save needs a problem or a solution first, not a {type(thing).__name__}.")
    target = checked_path(path)
    suffix = target.suffix.lower()
    if prefix is not None and suffix != ".c":
        raise InputError(f"prefix is for the names in C code, and {target.name!r} does not end in .c.")
    if suffix in _OF_ANYTHING:
        text = _OF_ANYTHING[suffix](thing)
    elif not isinstance(thing, Solution):
        raise InputError(f"Only a solution can be saved as {suffix}. Solve the problem first.")
    elif suffix == ".html":
        text = web_page(thing, axes, at)
    elif suffix == ".c":
        text = c_code(thing, Search(), checked_prefix(prefix))
    else:
        text = regions_csv(thing)
    # Excel reads a CSV file as UTF-8 only if it has a byte-order mark.
    write_whole(target, text.encode("utf-8-sig" if suffix == ".csv" else "utf-8", errors="replace"))
