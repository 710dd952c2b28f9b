import nbformat
import pytest

import mpviz
from mpviz.cli import main
from mpviz.site.folder import RECORD, SiteFolder
from mpviz.site.prose import prose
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


def test_prose_needs_no_other_file(tmp_path):
    (tmp_path / "my plot.png").write_bytes(b"png")
    written = prose(
        "![](my%20plot.png) [next](./b.ipynb#top) $a_1 < b_1$ `$x$`", tmp_path, {"b.ipynb": "../own/b.html"}
    )
    for part in ("data:image/png;base64,cG5n", 'href="../own/b.html#top"', "<msub>", "<code>$x$</code>"):
        assert part in written
