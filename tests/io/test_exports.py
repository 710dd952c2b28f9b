import csv
import ctypes
import subprocess

import numpy as np
import pytest

import mpviz
from mpviz import examples, solve
from tests.problems import HOSTILE_NAMES, mixed_problem, with_hostile_names

SOLUTIONS = {
    "controller": lambda: solve(examples.double_integrator()),
    "modes": lambda: solve(examples.switching_plant(3)),
    "several trees": lambda: solve(mixed_problem(1, "whole")).lookup(1),
    "scaled maximum": lambda: solve(mpviz.parse("max μ x - σ x^2 - |x - 1| for μ in [0, 9], σ in [1, 2]")),
    "pinned": lambda: solve(examples.home_storage(k=1, peak_price=10)),
    "fleet": lambda: solve(examples.five_plants()),
    "invariancy": lambda: solve(examples.invariancy_regions()),
    "infeasible": lambda: solve(mpviz.parse("min x; 1 <= x <= 0 for θ in [0, 1]")),
    "names": lambda: solve(with_hostile_names()),
}


@pytest.mark.parametrize("name", SOLUTIONS)
def test_c_code_compiles_without_warnings_and_matches_python(name, tmp_path):
    solution = SOLUTIONS[name]()
    mpviz.save(solution, tmp_path / "law.c")
    command = "cc -std=c99 -O2 -Wall -Wextra -pedantic -Werror -shared -fPIC law.c -o law.so"
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    library, problem = ctypes.CDLL(str(tmp_path / "law.so")), solution.problem
    low, high = np.nan_to_num([problem.point_min, problem.point_max], posinf=12, neginf=-12)
    points = low + (high - low) * np.random.default_rng(0).uniform(-0.02, 1.02, (10_000, len(low)))
    points[:2000] = points[:2000].round()
    results = np.full((len(points), 1 + problem.own_variables), np.nan)
    regions = [
        library.mpviz_evaluate(at.ctypes, row[1:].ctypes, row.ctypes) for at, row in zip(points, results, strict=True)
    ]
    np.testing.assert_allclose(results[:, 0], solution.value(points), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(results[2000:, 1:], solution.x(points[2000:])[:, : problem.own_variables], atol=1e-8)
    assert regions[2000:] == solution.locate(points[2000:]).tolist()
    names = (ctypes.c_char_p * len(low)).in_dll(library, "mpviz_parameter_names")
    assert tuple(name.decode() for name in names) == problem.parameter_names


def test_latex_holds_the_formulas(tmp_path):
    mpviz.save(solve(mpviz.parse("min σ x1^2/2 - θ x1; x1 <= 1 for σ in [1, 2], θ in [0, 3]")), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text()
    assert r"x_{1} = \frac{\theta}{\sigma}" in text
    assert r"0.5\,\sigma - \theta" in text
    assert text.isascii()


def test_names_stay_plain_text_in_every_export(tmp_path):
    solution = solve(with_hostile_names())
    for suffix in ("tex", "csv", "txt"):
        mpviz.save(solution, tmp_path / f"a.{suffix}")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert r"\$\textbackslash{}input\{a\}\$\%" in (tmp_path / "a.tex").read_text()
    assert mpviz.load(tmp_path / "a.txt").constraint_names == HOSTILE_NAMES
    for thing in (solution, solution.problem, solution.regions[-1], solution.lookup()):
        assert "&lt;b&gt;bold" in thing._repr_html_()
        assert "<b>bold" not in thing._repr_html_()


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_notebook_summary_is_short(name):
    solution = SOLUTIONS[name]()
    assert all(
        1 <= thing._repr_html_().count("<td") < 90 or not solution.regions for thing in (solution, solution.problem)
    )


@pytest.mark.parametrize(
    ("name", "message"), [("a.pdf", "must end in"), ("a.c", "Solve the problem"), ("no/a.json", "no such folder")]
)
def test_a_save_that_cannot_work_says_why(name, message, tmp_path):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.save(examples.licq_fails(), tmp_path / name)
