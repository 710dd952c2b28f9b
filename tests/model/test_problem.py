import pickle

import numpy as np
import pytest

import mpviz

GOOD = {
    "Q": np.eye(2),
    "c": [0, 0],
    "C": [[1], [0]],
    "A": [[1, 1]],
    "b": [1],
    "theta_min": [0],
    "theta_max": [1],
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": None}, "c is required"),
        ({"c": [0, np.nan]}, r"c\[1\] is nan"),
        ({"c": ["a", "b"]}, "c must hold real numbers"),
        ({"c": [1j, 0]}, "c must hold real numbers"),
        ({"c": [1e200, 0]}, "below 1e"),
        ({"A": [[1, 1], [1]]}, "rows of equal length"),
        ({"A": [[1, 1, 1]]}, r"A has shape \(1, 3\); expected \(1, 2\)"),
        ({"A": [[1, np.inf]]}, r"A\[0, 1\] is inf"),
        ({"b": None}, "A was given without b"),
        ({"b": [-np.inf]}, "nothing satisfies"),
        ({"C": [[1, 0]]}, "C has shape"),
        ({"Q": [[1, 2], [2, 1]]}, "not convex"),
        ({"Q": [[1e8, 0], [0, -1e-8]]}, "not convex"),
        ({"Q": [[1, 1e-9], [1e-9, 0]]}, "not convex"),
        ({"theta_min": [2]}, "range of parameter 1 is empty"),
        ({"theta_max": [1, 2]}, "theta_max has 2 entries"),
        ({"theta_max": None}, "theta_max is required"),
        ({"A_theta": [[1]], "b_theta": [-1]}, "parameter set is empty"),
        ({"variable_names": ["only one"]}, "variable_names has 1 entries"),
    ],
)
@pytest.mark.parametrize("extra", [{}, {"sigma": (1, 2)}])
def test_bad_input_is_refused_with_its_cause(changes, message, extra):
    kind = mpviz.ScaledProblem if extra else mpviz.Problem
    with pytest.raises(ValueError, match=message) as caught:
        kind(**GOOD | changes | extra)
    assert isinstance(caught.value, mpviz.MpvizError)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigma": (0, 1)}, "above 0"),
        ({"sigma": (2, 1)}, "empty"),
        ({}, "sigma is required"),
        ({"F": [[1]]}, "not polyhedra"),
    ],
)
def test_bad_scaled_input(changes, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.ScaledProblem(**GOOD | changes)


def test_a_problem_copies_its_input_and_never_changes():
    Q = np.eye(2)
    problem = mpviz.Problem(**GOOD | {"Q": Q})
    Q[0, 0] = 5
    assert problem.Q[0, 0] == 1
    with pytest.raises(AttributeError, match="replace"):
        problem.c = [1, 1]
    with pytest.raises(ValueError, match="read-only"):
        problem.c[0] = 1
    assert problem.replace(b=[3]).b.tolist() == [3]


def test_a_solution_survives_pickling():
    solution = mpviz.solve(mpviz.examples.home_storage())
    assert pickle.loads(pickle.dumps(solution)).value([1, 10]) == solution.value([1, 10])
