import io

import numpy as np
import pytest
from scipy.io import savemat

import mpviz

FIELDS = {"Q": 2, "c": 1, "Ht": -1, "A": 1, "b": 5, "F": 0, "Tmin": 0, "Tmax": 3}


def as_mat(**fields):
    file = io.BytesIO()
    savemat(file, {"problem": FIELDS | fields})
    return file.getvalue()


def test_the_test_set_holds_fifty_problems(data_folder):
    problems = mpviz.load(data_folder / "pop_mpqp_50.mat")
    assert [type(problem) for problem in problems] == [mpviz.Problem] * 50


def test_equalities_and_costs_of_the_parameters_alone():
    problem = mpviz.load(as_mat(Aeq=1, beq=1, Feq=1, Qt=4, ct=5, cc=6))
    # At θ = 2 the equality gives x = 3.
    assert mpviz.solve(problem).value([2]) == pytest.approx((9 + 3 - 6) + (8 + 10 + 6))


def test_short_integers_do_not_overflow():
    problem = mpviz.load(as_mat(Q=np.int16(30_000), Qt=np.int16(30_000)))
    assert (problem.Q.item(), problem.Q_theta.item()) == (30_000, 30_000)


@pytest.mark.parametrize(("fields", "message"), [({"E": 1}, "binary variables"), ({"Q": "x"}, "Q must hold real")])
def test_a_refusal_names_the_problem(fields, message):
    with pytest.raises(mpviz.InputError, match=f"Problem 1 .*{message}"):
        mpviz.load(as_mat(**fields))


def test_a_file_cut_short_is_refused():
    data = as_mat()
    for length in range(0, len(data), 7):
        with pytest.raises(mpviz.InputError):
            mpviz.load(data[:length])
