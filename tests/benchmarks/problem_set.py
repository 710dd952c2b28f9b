"""The problems on which mpviz is timed, as the arguments of `Problem`, so that building them is timed too."""

import os
from pathlib import Path

import numpy as np

import mpviz
from mpviz import examples

ARGUMENTS = ("Q", "c", "C", "A", "b", "F", "theta_min", "theta_max", "A_theta", "b_theta")
DATA = Path(os.environ.get("MPVIZ_TEST_DATA", Path(__file__).parents[3] / "shared" / "data"))


def household(periods):
    """The calibrated day at a finer step, in the standard form that a peer can take."""
    day, hours = examples.home_storage(), np.arange(periods) * 24 / periods
    load, solar = (np.interp(hours, np.arange(24), part, period=24) for part in (day.load, day.solar))
    return mpviz.Household(load, solar, (hours >= 9) & (hours < 21), 24 / periods).transformed_form


def random_problem(size, rows, parameters, *, linear=False, reach=1.0, seed=0):
    random = np.random.default_rng(seed)
    root = random.normal(size=(size, size))
    return mpviz.Problem(
        Q=None if linear else root @ root.T / size + np.eye(size),
        c=random.normal(size=size),
        C=random.normal(size=(size, parameters)) * (not linear),
        A=random.normal(size=(rows, size)),
        b=random.uniform(1, 2, rows),
        F=random.normal(size=(rows, parameters)) * (0.5 if linear else 0.1) / reach,
        theta_min=np.full(parameters, -reach),
        theta_max=np.full(parameters, reach),
    )


def masses(horizon):
    """Two masses on a spring with limited forces, from any state in a wide box."""
    plant = examples.four_state_controller().plant
    return mpviz.Controller(plant, horizon, 1, 0.1, input_limits=(-1, 1), start_limits=(-4, 4))


def problem_set():
    problems = {f"POP {number}": problem for number, problem in enumerate(mpviz.load(DATA / "pop_mpqp_50.mat"), 1)}
    problems |= {f"cart, horizon {horizon}": examples.double_integrator(horizon) for horizon in (2, 4, 8, 16)}
    problems |= {f"masses, horizon {horizon}": masses(horizon) for horizon in (1, 2, 3, 4)}
    problems |= {f"household, {periods} periods": household(periods) for periods in (24, 48, 96)}
    for shape in ((4, 16, 2), (8, 30, 2), (6, 24, 3), (10, 40, 3)):
        problems["LP, {} variables, {} rows, {} parameters".format(*shape)] = random_problem(*shape, linear=True)
    return {name: {key: getattr(problem, key) for key in ARGUMENTS} for name, problem in problems.items()}
