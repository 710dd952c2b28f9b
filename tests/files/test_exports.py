import csv
import ctypes
import re
import shutil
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


STRICT = ["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"]
TWO_LAWS = """#include <stdio.h>
int mpviz_evaluate(const double *, double *, double *);
int Pump2_evaluate(const double *, double *, double *);
int fan_control(const double *, double *);
int main(void) {
    double point = 3, first, second, third;
    mpviz_evaluate(&point, &first, 0);
    Pump2_evaluate(&point, &second, 0);
    fan_control(&point, &third);
    printf("%g %g %g", first, second, third);
    return 0;
}
"""


@pytest.fixture(scope="module")
def compiler(tmp_path_factory):
    """A Mac without Apple's developer tools has a `cc` that compiles nothing."""
    folder = tmp_path_factory.mktemp("compiler")
    (folder / "empty.c").write_bytes(b"int main(void) { return 0; }")
    for command in filter(None, map(shutil.which, ("cc", "gcc", "clang"))):
        if subprocess.run([command, "empty.c"], cwd=folder, capture_output=True).returncode == 0:
            return command
    pytest.skip("no C compiler: none of cc, gcc and clang works")


@pytest.mark.parametrize("name", SOLUTIONS)
def test_c_code_compiles_without_warnings_and_matches_python(name, compiler, tmp_path):
    solution = SOLUTIONS[name]()
    mpviz.save(solution, tmp_path / "law.c")
    subprocess.run([compiler, *STRICT, "-shared", "-fPIC", "law.c", "-o", "law.so"], cwd=tmp_path, check=True)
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


def test_c_code_with_prefixes_links_into_one_program(compiler, tmp_path):
    for limit, prefix in ((1, None), (2, "Pump2"), (2.5, "fan_")):
        solution = solve(mpviz.parse(f"min (x - θ)^2; x <= {limit} for θ in [0, 4]"))
        mpviz.save(solution, tmp_path / f"{prefix}.c", prefix=prefix)
    (tmp_path / "main.c").write_text(TWO_LAWS, encoding="ascii")
    subprocess.run([compiler, *STRICT, *tmp_path.glob("*.c"), "-o", "laws.exe"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "laws.exe"]) == b"1 2 2.5"
    text = (tmp_path / "Pump2.c").read_text(encoding="ascii")
    assert "#define PUMP2_PARAMETERS 1" in text
    assert "mpviz_" not in text.lower()


@pytest.mark.parametrize(
    ("name", "prefix"), [*(("a.c", bad) for bad in ("", "2a", "a b", "é", "_a", "a\n", "a*/", 3)), ("a.csv", "pump")]
)
def test_a_prefix_that_cannot_be_used_is_refused(name, prefix, tmp_path):
    with pytest.raises(mpviz.InputError, match="prefix is"):
        mpviz.save(solve(examples.licq_fails()), tmp_path / name, prefix=prefix)
    assert not list(tmp_path.iterdir())


def test_latex_holds_the_formulas(tmp_path):
    mpviz.save(solve(mpviz.parse("min σ x1^2/2 - θ x1; x1 <= 1 for σ in [1, 2], θ in [0, 3]")), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text(encoding="utf-8")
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
    assert r"\$\textbackslash{}input\{a\}\$\%" in (tmp_path / "a.tex").read_text(encoding="utf-8")
    assert mpviz.load(tmp_path / "a.txt").constraint_names == HOSTILE_NAMES
    for thing in (solution, solution.problem, solution.regions[-1], solution.lookup()):
        assert "&lt;b&gt;bold" in thing._repr_html_()
        assert "<b>bold" not in thing._repr_html_()


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_notebook_summary_is_short_and_lists_the_first_regions(name):
    solution = SOLUTIONS[name]()
    summary, statement = solution._repr_html_(), solution.problem._repr_html_()
    assert max(summary.count("<td"), statement.count("<td")) < 90
    assert (">maximise<" if solution.problem.negated else ">minimise<") in statement
    listed = [int(number) for number in re.findall(r">R(\d+)</td>", summary)]
    assert len(listed) >= min(8, len(solution.regions))
    assert set(listed) <= set(range(1, len(solution.regions) + 1))


@pytest.mark.parametrize(
    ("name", "message"), [("a.pdf", "must end in"), ("a.c", "Solve the problem"), ("no/a.json", "no such folder")]
)
def test_a_save_that_cannot_work_says_why(name, message, tmp_path):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.save(examples.licq_fails(), tmp_path / name)


def test_a_solutions_summary_has_headings_and_shows_x():
    solution = mpviz.solve(mpviz.parse("maximize -(x - t)^2; cap: x <= 1; for t in [0, 3]"))
    rows = [re.sub("<.*?>", "", re.sub("</t[dh]>", "|", row)) for row in solution._repr_html_().split("<tr>")[1:]]
    assert rows[:2] == ["Region|Active constraints|Optimum x|Optimal value|", "R1|none|x = t|0|"]
    assert rows[2].startswith("R2|cap|x = 1|")
