import nbformat
import pytest

import mpviz
from mpviz.cli import main
from mpviz.site.folder import RECORD, SiteFolder
from mpviz.site.notebook_page import NotebookPage
from mpviz.site.running import run_notebook


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_site_replaces_its_own_files_and_remembers_added_pages(tmp_path):
    first = SiteFolder(tmp_path / "site")
    first.own_pages["own/a.html"] = "A"
    first.write({"index.html": b"one\n", "own/a.html": b"a"})
    (tmp_path / "site/index.html").write_bytes(b"one\r\n")
    second = SiteFolder(tmp_path / "site")
    second.write({"index.html": b"two"})
    assert second.own_pages == {"own/a.html": "A"}
    assert contents(tmp_path / "site").items() >= {"index.html": b"two", "own/a.html": b"a"}.items()


@pytest.mark.parametrize("place", ["index.html", "mpviz/new.js", "lessons", RECORD])
def test_nothing_is_written_over_a_file_that_is_not_as_mpviz_left_it(tmp_path, place):
    SiteFolder(tmp_path).write({"index.html": b"one", "mpviz/old.js": b"one"})
    (tmp_path / place).write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(mpviz.InputError, match=place):
        SiteFolder(tmp_path).write(dict.fromkeys(["mpviz/old.js", "index.html", "mpviz/new.js", "lessons/a"], b"two"))
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"site/index.html": "mine"}, "did not write index.html"),
        ({"a.ipynb": "[1, 2]"}, "a.ipynb is not a Jupyter notebook"),
        ({"a.json": "{}"}, "a.json: "),
        ({"a b.ipynb": "", "A+b.ipynb": ""}, "would both become own/a-b.html"),
    ],
)
def test_the_command_refuses_before_it_solves_or_writes(tmp_path, capsys, files, message):
    (tmp_path / "site").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    before = contents(tmp_path)
    assert main(["site", str(tmp_path / "site"), *(str(tmp_path / name) for name in files if "/" not in name)]) == 2
    printed = capsys.readouterr()
    assert (message in printed.err, printed.out, contents(tmp_path)) == (True, "", before)


def test_a_failing_cell_is_named(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in ("1", "1 / 0")])
    with pytest.raises(mpviz.InputError, match=r"Cell 2 of week\.ipynb failed with ZeroDivisionError"):
        run_notebook(notebook, tmp_path / "week.ipynb")


def page_of(folder, *cells, pages=None):
    notebook, page = nbformat.v4.new_notebook(cells=list(cells)), NotebookPage({}, {}, folder, pages or {})
    if any(cell.cell_type == "code" for cell in cells):
        run_notebook(notebook, folder / "week.ipynb")
    return page.body(notebook), page.unpublished


def test_prose_needs_no_other_file_and_its_links_lead_somewhere(tmp_path):
    for name in ("my plot.png", "data.csv"):
        (tmp_path / name).write_bytes(b"png")
    text = "# Part one\n![](my%20plot.png) [next](../b.ipynb#top) [data](data.csv) $a_1 < b_1$ `$x$`"
    pages = {(tmp_path.parent / "b.ipynb").resolve(): "../own/b.html"}
    written, unpublished = page_of(tmp_path, nbformat.v4.new_markdown_cell(text), pages=pages)
    for part in (
        'id="Part-one">Part one</h1>',
        "base64,cG5n",
        'href="../own/b.html#top"',
        "<msub>",
        "<code>$x$</code>",
    ):
        assert part in written
    assert unpublished == ["data.csv"]


def test_what_interact_and_an_output_show_is_kept(tmp_path):
    codes = [
        "import ipywidgets, mpviz\nout = ipywidgets.Output()\nwith out: print('a' + '<b')\nout",
        "@ipywidgets.interact(cap=(1, 3))\n"
        "def show(cap=2): return mpviz.explore(mpviz.parse(f'min (x - t)^2; x <= {cap}; for t in [0, 3]'))",
    ]
    written, _ = page_of(tmp_path, *map(nbformat.v4.new_code_cell, codes))
    for part in ("a&lt;b", "Here cap = 2.", 'data-mpviz-part="widget"'):
        assert written.count(part) == 1
