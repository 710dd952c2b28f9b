"""What a site is made of: the dashboard, a page for each lesson and each added file, and a list of those."""

import html
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mpviz.api import solve
from mpviz.dashboard.assets import plotly_script, static_text
from mpviz.dashboard.lessons import lessons
from mpviz.dashboard.recordings import entries_of_page
from mpviz.dashboard.request import Request
from mpviz.dashboard.saved_page import document, script_json, stage_alone, widget
from mpviz.errors import InputError
from mpviz.model.solution import Solution
from mpviz.modelling.load import load
from mpviz.pages import all_pages, stage_of
from mpviz.site.folder import SiteFolder
from mpviz.site.notebook_page import CODE_STYLE, NotebookPage
from mpviz.site.running import read_notebook, run_notebook

INDEX, LIST, PLOTLY = "index.html", "lessons/index.html", "mpviz/plotly.min.js"
_BAR = (
    '<nav id="bar"><b>mpviz</b><a href="../index.html">Dashboard</a><a href="../lessons/index.html">Lessons</a></nav>'
)


def write_site(path: Path, own_files: Sequence[Path], report: Callable[[str], None]) -> None:
    """Nothing is written unless all can be."""
    folder, taught = SiteFolder(path), lessons()
    places = {file: f"lessons/{file.stem}.html" for file in taught} | _own_places(own_files, taught)
    folder.check([INDEX, LIST, PLOTLY, *places.values()])
    notebooks = {file: read_notebook(file) for file in places if file.suffix.lower() == ".ipynb"}
    texts = {place: _solution_page(file) for file, place in places.items() if file not in notebooks}

    pool = ThreadPoolExecutor(1)
    try:
        # A lecturer's own come first, since they are the ones that may fail.
        runs = [pool.submit(run_notebook, notebooks[file], file) for file in reversed(notebooks)]
        tabs, entries = {}, {}
        for page in all_pages():
            for run in (run for run in runs if run.done()):
                run.result()
            report(f"Solving the examples of {page.title}")
            tabs[page.key], entries[page.key] = page.title, list(entries_of_page(page))
            texts |= _filed_away(page.key, entries[page.key])
        report(f"Running {len(runs)} notebooks")
        for run in runs:
            run.result()
    finally:
        pool.shutdown(cancel_futures=True)

    addresses = {file.resolve(): f"../{quote(place)}" for file, place in places.items()}
    titles = {file: _title(notebooks[file], file) if file in notebooks else file.stem for file in places}
    for file, notebook in notebooks.items():
        written = NotebookPage(tabs, entries, file.parent, addresses)
        texts[places[file]] = _text_page(titles[file], written.body(notebook))
        for name in dict.fromkeys(written.unpublished):
            report(f"Note: {file.name} links to {name}, which is not in the site. Put it beside {places[file]}.")
    folder.own_pages |= {place: titles[file] for file, place in places.items() if file not in taught}
    texts[LIST] = _list_page({places[file]: titles[file] for file in taught}, folder.own_pages)
    dashboard = widget(list(tabs.items()), entries, ownsWindow=True, lessons=LIST)
    texts[INDEX] = document("mpviz", dashboard, _plotly_tag(""))
    files = {place: text.encode(errors="replace") for place, text in texts.items()}
    folder.write({PLOTLY: plotly_script().read_bytes()} | files)


def _own_places(files: Sequence[Path], taught: dict[Path, str]) -> dict[Path, str]:
    """Names that every file system and web host takes, and that differ in more than their case."""
    owners: dict[str, Path] = {}
    for file in dict.fromkeys(files):
        name = re.sub(r"[^\w-]+", "-", file.stem).strip("-") or "page"
        place = f"own/{name}{'' if file.suffix.lower() == '.ipynb' else '-solution'}.html".lower()
        if place in owners:
            raise InputError(f"{owners[place]} and {file} would both become {place}. Rename one.")
        owners[place] = file
    return {file: place for place, file in owners.items() if file not in taught}


def _filed_away(key: str, entries: list[dict[str, Any]]) -> dict[str, str]:
    """Move each recording into a file. That is a script, since a page on disk may fetch nothing else."""
    files = {}
    for number, entry in enumerate(entries, 1):
        entry["file"] = f"mpviz/{key}-{number}.js"
        files[entry["file"]] = f"document.currentScript.recording = {script_json(entry.pop('recording'))};\n"
    return files


def _solution_page(file: Path) -> str:
    try:
        thing = load(file)
        if isinstance(thing, list):
            raise InputError("It holds several problems. Save the solution of one with mpviz solve.")
        stage = stage_of(thing if isinstance(thing, Solution) else solve(thing), Request())
        return document(file.stem, stage_alone(stage), _plotly_tag("../"))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _title(notebook: Any, file: Path) -> str:
    texts = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    without_code = re.sub(r"^ *(```|~~~).*?^ *\1", "", "\n".join(texts), flags=re.MULTILINE | re.DOTALL)
    heading = re.search(r"^# +(.+)", without_code, re.MULTILINE)
    return str(notebook.metadata.get("title") or (heading[1].strip() if heading else file.stem))


def _list_page(taught: dict[str, str], own: dict[str, str]) -> str:
    def items(pages: dict[str, str]) -> str:
        return "".join(
            f'<li><a href="../{quote(place)}">{html.escape(title)}</a></li>' for place, title in pages.items()
        )

    added = f"<h2>For this course</h2><ul>{items(own)}</ul>" if own else ""
    body = f'<div class="prose"><h1>mpviz lessons</h1><ol>{items(taught)}</ol>{added}</div>'
    return _text_page("mpviz lessons", body, with_plots=False)


def _text_page(title: str, body: str, *, with_plots: bool = True) -> str:
    script = _plotly_tag("../") if with_plots else ""
    return document(title, f"{_BAR}<main>{body}</main>", script, static_text("lesson.css") + CODE_STYLE)


def _plotly_tag(root: str) -> str:
    return f'<script src="{root}{PLOTLY}"></script>'
