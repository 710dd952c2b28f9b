import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import mpviz
from mpviz.dashboard import checking, idle_check, jobs
from mpviz.dashboard.server.machine import private_folder
from mpviz.pages import pages_for
from mpviz.topics.scaled.page import TwoSpaces
from tests.benchmarks.problem_set import random_problem
from tests.dashboard.driver import Driver
from tests.problems import scaled_problem, smooth_problem


class Stalling(TwoSpaces):
    """Its solve for pull = 0 goes on until it is stopped."""

    def __init__(self):
        super().__init__()
        self.stopped = threading.Event()

    def setup(self, form):
        task = super().setup(form)

        def stalling(search):
            report = search.progress

            def stall(state):
                try:
                    while state.pending and not self.stopped.wait(0.01):
                        report(type(state)(state.regions, state.pending, 1.0))
                finally:
                    self.stopped.set()

            search.progress, search.watched = stall, True  # one region at a time
            return task(search)

        return stalling if form.values["pull"] == 0 else task


def test_moving_the_point_sends_no_regions_and_solves_nothing():
    driver = Driver(TwoSpaces())
    solution = driver.session.view.solution
    driver.drag("scaled", 0.5, 1.0)
    assert driver.state["chosen"] == {"p0": 2, "p1": 2}
    assert driver.messages[-1]["panels"] == {}
    assert driver.session.view.solution is solution
    assert driver.read("cost") == pytest.approx(solution.value([2, 2]), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"), [({"sigma": [3, 1]}, "empty"), ({"pull": "much"}, "a number"), ({"pull": 99}, "-3 to 3")]
)
def test_bad_input_is_named_beside_its_control_and_the_picture_stays(changes, message):
    driver = Driver(TwoSpaces())
    cost = driver.read("cost")
    driver.set(**changes)
    assert driver.error["key"] in changes
    assert message in driver.error["message"]
    assert driver.read("cost") == cost
    assert driver.send("reset").error is None


def test_the_newest_request_wins_and_stops_the_older():
    page = Stalling()
    driver = Driver(page).send("set", changes={"pull": 0}, wait=False).set(pull=-1)
    assert page.stopped.wait(30)
    assert driver.session.view.solution.problem.c[1] == 1


def test_stopping_keeps_what_was_found_and_says_so():
    driver = Driver(Stalling()).send("set", changes={"pull": 0}, wait=False)
    with driver.solved:
        assert driver.solved.wait_for(lambda: driver.state["status"]["stoppable"], 30)
    driver.send("stop")
    assert "incomplete" in driver.state["status"]["text"]
    assert "not explored" in str(driver.panels["regions"])


class Deaf(TwoSpaces):
    """Its solve for pull = 0 never looks at its limits."""

    def setup(self, form):
        task = super().setup(form)
        return (lambda search: all(time.sleep(0.01) is None for _ in range(6000))) if form.values["pull"] == 0 else task


def test_a_solve_that_ignores_its_limit_is_ended_all_the_same(monkeypatch):
    driver = Driver(Deaf())
    cost = driver.read("cost")
    monkeypatch.setattr(jobs, "TIME_LIMIT", 0.1)
    monkeypatch.setattr(jobs, "GRACE", 0.1)
    assert "was stopped" in driver.set(pull=0).error["message"]
    assert driver.read("cost") == cost


def test_a_heavy_problem_is_stopped_by_its_limit_and_shows_what_was_found(monkeypatch):
    monkeypatch.setattr(jobs, "TIME_LIMIT", 0.3)
    driver = Driver(*pages_for(random_problem(12, 36, 5, reach=9)))
    assert "incomplete: it reached the time limit of 0.3 s" in driver.state["status"]["text"]
    assert driver.state["status"]["warning"]
    assert not driver.session.view.solution.complete
    assert list(driver.panels) == driver.state["order"]
    assert "regions" in driver.panels


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows each kernel checks for itself")
def test_the_shared_checker_tells_a_right_solution_from_a_wrong_one():
    solution = mpviz.solve(mpviz.examples.licq_fails())
    with private_folder() as (folder, _), checking.shared_checker(folder):
        assert checking.check(solution)[0].startswith("agrees with cvxpy")
        verdict, doubtful = checking.check(replace(solution, regions=solution.regions[1:]))
    assert (verdict.startswith("fails the check"), doubtful) == (True, True)


def test_an_idle_page_checks_itself_against_cvxpy(monkeypatch):
    monkeypatch.setattr(idle_check, "CHECK_AFTER", 0)
    driver = Driver(TwoSpaces()).send("set", changes={"pull": 1}, wait=False)
    with driver.solved:
        assert driver.solved.wait_for(lambda: "agrees with cvxpy" in driver.state["status"]["text"], 60)


@pytest.mark.parametrize(
    "problem",
    [
        *(smooth_problem(seed, seed) for seed in (1, 2, 3)),
        *(scaled_problem(seed, seed) for seed in (0, 1, 2)),
        smooth_problem(2).replace(theta_min=-np.inf, theta_max=np.inf),
        smooth_problem(2).replace(theta_min=0.1, theta_max=0.1),
        scaled_problem(1).replace(sigma=(0.5, np.inf)),
        mpviz.examples.home_storage(peak_price=10),
        mpviz.examples.budget_and_appetite(),
        mpviz.examples.home_storage(capacity=80, power=np.inf, floor=0.1),
    ],
)
def test_any_problem_can_be_explored(problem):
    solution = mpviz.solve(problem)
    driver = Driver(*pages_for(solution))
    assert driver.error is None
    scope = driver.run_script()
    assert driver.read("cost") == pytest.approx(solution.value(scope["point"]), rel=1e-5)
    assert scope["solution"].value(scope["point"]) == pytest.approx(solution.value(scope["point"]))


def test_a_third_parameter_is_sliced_through():
    driver = Driver(*pages_for(smooth_problem(7, 3))).set(across="3: θ₃", up="1: θ₁").drag("regions", 0.2, -0.1)
    assert driver.state["chosen"] | {"p2": 0.2, "p0": -0.1} == driver.state["chosen"]
    assert "regions" in driver.set(p1=0.3).messages[-1]["panels"]


def test_names_stay_text():
    problem = smooth_problem(2).replace(parameter_names=["<b>x", "=1+1"], cost_unit="<script>")
    driver = Driver(*pages_for(problem))
    assert "<b>x" not in driver.state["readout"] + str(driver.panels)
    assert "<script>" not in driver.state["readout"] + str(driver.panels)
