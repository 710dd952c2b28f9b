import pytest

import mpviz
from mpviz.cli import main

CLAMP = "minimize (x - θ)^2\n-1 <= x <= 1\nfor θ in [-2, 2]\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clamp.txt").write_text(CLAMP, encoding="utf-8")
    return tmp_path


def test_solve_prints_a_summary_and_writes_its_outputs(folder, capsys):
    assert main(["solve", "clamp.txt", "--output", "a.json", "-o", "a.c"]) == 0
    printed = capsys.readouterr()
    assert "3 regions" in printed.out
    assert "active: x ≤ 1" in printed.out
    assert "3 regions" in printed.err
    assert mpviz.load("a.json").value(2) == pytest.approx(1)
    assert main(["solve", "a.json", "-o", "a.tex"]) == 0
    assert {path.suffix for path in folder.iterdir()} == {".txt", ".json", ".c", ".tex"}
    for name in ("a.c", "a.tex"):
        mpviz.save(mpviz.load("a.json"), f"from_python_{name}")
        assert (folder / name).read_bytes() == (folder / f"from_python_{name}").read_bytes()


def test_a_prefix_reaches_the_c_output_among_others(folder):
    assert main(["solve", "clamp.txt", "-o", "a.json", "-o", "a.c", "--prefix", "clamp"]) == 0
    assert "int clamp_evaluate(" in (folder / "a.c").read_text(encoding="ascii")


def test_an_incomplete_result_is_written_and_exits_with_1(folder, capsys):
    assert main(["solve", "clamp.txt", "--max-regions", "1", "-o", "a.json"]) == 1
    assert "max_regions=1" in capsys.readouterr().err
    assert not mpviz.load("a.json").complete


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bad.txt"], "Line 2, column 8"),
        (["none.txt"], "Cannot read"),
        (["clamp.txt", "-o", "a.pdf"], "must end in"),
        (["clamp.txt", "--prefix=a"], "no output ends in .c"),
    ],
)
def test_bad_input_exits_with_2(folder, capsys, arguments, message):
    (folder / "bad.txt").write_text(CLAMP.replace("<= x", "<= x?"), encoding="utf-8")
    assert main(["solve", *arguments]) == 2
    assert message in capsys.readouterr().err
