import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpviz
from mpviz import examples
from tests.problems import mixed_problem, scaled_problem, smooth_problem, whole_number_problem

DATA = "Q linear_cost A right_side A_eq right_side_eq point_min point_max A_theta b_theta"
DATA += " parameter_cost binary negated sigma_index"
LABELS = "variable_names parameter_names parameter_units cost_unit"


def assert_same(found, expected, names=DATA):
    for name in names.split():
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), err_msg=name)


@pytest.mark.parametrize(
    "text",
    [
        "minimize (x1 - θ)^2 + 2x2^2 + x1*x2\nsubject to\n 0 <= x1 <= 4\n x1 + 2x2 >= 1\nfor θ in [-1, 2]",
        "MIN: (x_1 − theta)**2 + 2 x_2² + x_1 x_2  s.t. 0 ≤ x₁ ≤ 4, 1 ≤ x1 + 2·x2; −1 ≤ θ ≤ 2 # no for",
        "θ ∈ [-1, 2]\r\nminimise\r\n x1² - 2θx1\r\n + θ^2 +\r\n ½[4x2^2 + 2x1x2]\r\n"
        "x1 in [0, 4]\r\nrow one: x1/2 + x2 >= 1/2 * (2 - x1 - 2x2)",
        "variables x1 x2\nmin x1^2 - 2t x1 + t^2 + x2(2x2 + x1) such that "
        "x1 >= 0 and 4 >= x1 and x1 + 2x2 => 1\n-1 <= t <= 2",
    ],
)
def test_the_ways_of_writing_one_problem(text):
    expected = mpviz.Problem(
        Q=[[2, 1], [1, 4]],
        c=[0, 0],
        C=[-2, 0],
        A=[[-1, 0], [1, 0], [-1, -2]],
        b=[0, 4, -1],
        theta_min=-1,
        theta_max=2,
        Q_theta=[[2]],
    )
    assert_same(mpviz.parse(text), expected)


def test_the_kind_of_problem_is_worked_out():
    scaled = mpviz.parse("max μ x - σ x^2/2 subject to x <= 1 for μ in [0, 2], σ in [0.5, 2]")
    assert isinstance(scaled, mpviz.ScaledProblem)
    assert mpviz.solve(scaled).value([[1, 2], [2, 1]]).tolist() == pytest.approx([0.25, 1.5])
    assert mpviz.parse("min x + y + z; x >= θ - y - z; z ∈ {0, 1}; y binary; θ in [0, 1]").binary == (1, 2)
    assert_same(mpviz.parse(str(examples.invariancy_regions())), examples.invariancy_regions(), "Q c dc A b db")


def test_lists_of_names_share_their_bounds():
    problem = mpviz.parse("min x + y + z\n-1 <= x, y <= 4\ny, z >= θ\nfor 0 <= θ, λ <= 1")
    assert problem.constraint_names == ("x ≥ −1", "x ≤ 4", "y ≥ −1", "y ≤ 4", "y ≥ θ", "z ≥ θ")
    assert problem.point_max.tolist() == [1, 1]
    assert len(mpviz.parse("min x + y; -θ <= x, y <= 4 + z for θ in [0, 1]").b) == 4
    assert len(mpviz.parse("min x + y; 0 <= x, y <= x + θ for θ in [0, 1]").b) == 2


def test_abs_max_and_min_are_exact():
    solution = mpviz.solve(
        mpviz.parse("min (x - 3)^2/2 + λ|x| + max(0, y, |y - 2| - 1) s.t. min(x, y) >= 0 for λ in [0, 5]")
    )
    assert solution.variables([[1], [4]])["x"].tolist() == pytest.approx([2, 0])
    assert solution.value(1) == pytest.approx(0.5 + 2 + 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min x^2\nx + <= θ\nθ in [0, 1]", "Line 2, column 5: expected a number"),
        ("min x^2\nx y <= θ\nθ in [0, 1]", "Line 2, column 5: .*product x·y"),
        ("min x^3 + θ\nθ in [0, 1]", "Line 1, column 6: the exponent"),
        ("min -x^2 + θ\nθ in [0, 1]", "Line 1, column 1: .*not convex"),
        ("min x + θ", "Line 1, column 9: the parameter 'θ' has no range"),
        ("min (x + θ\nθ in [0, 1]", r"Line 1, column 5: '\(' is not closed"),
        ("min x\nx < θ\nθ in [0, 1]", "Line 2, column 3: write <="),
        ("min x\nx >= 0,5 θ\nθ in [0, 1]", "Line 2, column 7: write decimals with a point"),
        ("min x/θ for θ in [1, 2]", "column 6: one can divide only"),
        ("min x for θ in [2, 1]", "column 16: the range of 'θ' is empty"),
        ("min sqrt(x) for θ in [0, 1]", "column 5: 'sqrt' is not available"),
        ("min -|x| for θ in [0, 1]", "column 6: .*non-convex"),
        ("min θ|x| for θ in [-1, 1]", "column 6: .*non-convex"),
        ("min x; |x| >= θ for θ in [0, 1]", "column 8: .*non-convex"),
        ("min σ x^2 for σ in [0, 1]", "above 0"),
        ("min x + t + θ; t in [0, 1]; θ in [0, 1]", "could be a variable or a parameter"),
        ("variables x\nmin x + y for θ in [0, 1]", "Line 2, column 9: 'y' is neither"),
        ("min x\nmax x for θ in [0, 1]", "Line 2"),
        ("x <= 1", "no objective"),
        ("min x\nx >= 5% θ\nθ in [0, 1]", "Line 2, column 7"),
        ("min x + y\nfor θ in [0, 1]\ny >= θ", "Line 3, column 1: 'y' stands after `for`"),
        ("min __import__('os')", "Line 1, column 5"),
        ("min " + "(" * 5000 + "x" + ")" * 5000, "limit of 50"),
        ("min x" + "^1" * 5000, "limit of 50"),
        ("min 9^9^9^9 x", "limit of 300"),
        ("min 1e999 x", "limit"),
        ("min (" + "+".join(f"x{i}" for i in range(1000)) + ")^2", "limit of 500,000"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_shown_by_line_and_column(text, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.parse(text)


BUILDERS = [
    lambda seed: smooth_problem(seed, equalities=1).replace(A_theta=[[1, 1], [1, 0]], b_theta=[1, 0.1], negated=True),
    lambda seed: scaled_problem(seed, 2).replace(constant=seed, c_theta=[1, 2, 3]),
    lambda seed: whole_number_problem(seed, "absent").replace(theta_max=np.inf),
    lambda seed: examples.switching_plant(1 + seed % 2),
    mixed_problem,
]


@given(st.sampled_from(BUILDERS), st.integers(0, 10_000))
def test_printing_and_parsing_gives_the_problem_back(build, seed):
    problem = build(seed)
    assert_same(mpviz.parse(str(problem)), problem, f"{DATA} {LABELS}")


NAMES = st.one_of(
    st.text(max_size=6), st.sampled_from(["x", "y", "xy", "x1", "x₁", "theta", "θ", "min", "e", "in", "sum", "a b"])
)


@given(st.lists(NAMES, min_size=5, max_size=5, unique=True), NAMES, NAMES.filter(bool))
def test_any_names_are_printed_so_that_they_come_back(names, unit, label):
    problem = examples.licq_fails().replace(
        variable_names=names[:3],
        parameter_names=names[3:],
        parameter_units=[unit, ""],
        cost_unit=unit,
        constraint_names=[label] * 5,
    )
    assert_same(mpviz.parse(str(problem)), problem, f"{DATA} {LABELS} constraint_names")


PIECES = [
    "min",
    "max",
    "x",
    "y",
    "θ",
    "σ",
    "xy",
    "2",
    "0",
    "1e99",
    "inf",
    "^",
    "²",
    "*",
    "/",
    "+",
    "-",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "|",
    ",",
    ":",
    ";",
    "<=",
    ">=",
    "=",
    "in",
    "for",
    "s.t.",
    "binary",
    "variables",
    "unit",
    "abs",
    "and",
    '"a"',
    "\n",
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join)


@settings(max_examples=600)
@given(st.one_of(st.text(), SOUP, st.builds("min {} \n {} \n for θ in [1, 2] {}".format, SOUP, SOUP, SOUP)))
def test_arbitrary_text_gives_our_own_error_or_a_problem_that_can_be_printed_and_read(text):
    try:
        problem = mpviz.parse(text)
    except mpviz.MpvizError:
        return
    again = mpviz.parse(str(problem))
    assert (again.variable_names, again.parameter_names) == (problem.variable_names, problem.parameter_names)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1253", "cp932", "cp936"]
)
def test_a_text_file_gives_the_same_problem_in_any_encoding(encoding, ending):
    text = "# a comment\nminimize (x - θ)^2 + λx\nx <= 1\nθ in [0, 2]\nλ in [0, 1]\n"
    assert_same(mpviz.load(text.replace("\n", ending).encode(encoding)), mpviz.parse(text), f"{DATA} {LABELS}")
