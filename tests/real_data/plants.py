"""Predictive control of sampled plants. The original model always has the states as variables."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.linalg import expm, solve_discrete_are

import mpviz
from tests.real_data.model import Model

INPUT_WEIGHT = 0.5
MAX_GROWTH = 1e4
"""Past this growth over the horizon, round-off in the inputs spoils the states that are simulated from them."""


class Dynamics(NamedTuple):
    """dx/dt = Ax + Bu with one input, sampled every `period`, and symmetric limits."""

    A: list
    B: list
    period: float
    state_limit: float | list = 5
    input_limit: float = 1

    def sampled(self):
        """A zero-order hold."""
        size = len(self.B)
        step = expm(self.period * np.vstack([np.column_stack([self.A, self.B]), np.zeros(size + 1)]))
        return step[:size, :size], step[:size, size:]

    def constraints(self, states, inputs, start):
        A, B = self.sampled()
        limit = np.broadcast_to(self.state_limit, states[1:].shape)
        return [
            states[0] == start,
            states[1:] == states[:-1] @ A.T + inputs @ B.T,
            states[1:] <= limit,
            states[1:] >= -limit,
            inputs <= self.input_limit,
            inputs >= -self.input_limit,
        ]


@dataclass(kw_only=True)
class PlantModel(Model):
    """Reaches mpviz through `from_cvxpy`."""

    dynamics: Dynamics
    states: cp.Variable
    inputs: cp.Variable

    def points(self):
        """The feasible set can be a sliver of the box, so the points lie along rays, up to and just past its edge."""
        high = self.box()[1]
        shares = np.array([0.01, 0.15, 0.4, 0.6, 0.8, 0.9, 0.98, 1.05])
        rays = np.random.default_rng(0).normal(size=(len(shares), len(high)))
        rays *= high / np.abs(rays).max(axis=1, keepdims=True)
        starts = [min(share * self.reach(ray), 1) * ray for share, ray in zip(shares, rays, strict=True)]
        return np.vstack([self.corners(), np.zeros(len(high)), *starts])

    def reach(self, ray):
        """The largest share of the ray that is a feasible start."""
        share = cp.Variable(bounds=(0, 1))
        constraints = self.dynamics.constraints(self.states, self.inputs, share * ray)
        return cp.Problem(cp.Maximize(share), constraints).solve(cp.CLARABEL)


@dataclass(kw_only=True)
class ControllerModel(PlantModel):
    """Reaches mpviz as a `Controller`, whose first variables are the inputs."""

    terminal_weight: np.ndarray

    def problem(self):
        limit = self.dynamics.input_limit
        return mpviz.Controller(
            mpviz.Plant(*self.dynamics.sampled()),
            self.inputs.size,
            input_weight=INPUT_WEIGHT,
            terminal_weight=self.terminal_weight,
            state_limits=tuple(self.box()),
            input_limits=(-limit, limit),
        )

    def set_optimum(self, solution, point):
        A, B = self.dynamics.sampled()
        if np.abs(np.linalg.matrix_power(A, self.inputs.size)).max() > MAX_GROWTH:
            return False
        self.set_point(point)
        self.inputs.value = solution.x(point)[: self.inputs.size, None]
        states = [point]
        for u in self.inputs.value:
            states.append(A @ states[-1] + B @ u)
        self.states.value = np.array(states)
        return True


def control(dynamics, horizon, form):
    """A "riccati" controller ends with the LQR's cost, and the other forms with the cost of any other step."""
    A, B = dynamics.sampled()
    size = len(A)
    states, inputs = cp.Variable((horizon + 1, size), name="x"), cp.Variable((horizon, 1), name="u")
    start, limit = cp.Parameter(size, name="start"), np.broadcast_to(dynamics.state_limit, size)
    terminal = solve_discrete_are(A, B, np.eye(size), INPUT_WEIGHT) if form == "riccati" else np.eye(size)
    if form == "cvxpy_1_norm":
        cost = cp.sum(cp.abs(states)) + INPUT_WEIGHT * cp.sum(cp.abs(inputs))
    else:
        cost = cp.sum_squares(states[:-1]) + INPUT_WEIGHT * cp.sum_squares(inputs) + cp.quad_form(states[-1], terminal)
    original = cp.Problem(cp.Minimize(cost), dynamics.constraints(states, inputs, start))
    parts = {"ranges": {start: (-limit, limit)}, "dynamics": dynamics, "states": states, "inputs": inputs}
    if form.startswith("cvxpy"):
        return PlantModel(original, **parts)
    return ControllerModel(original, terminal_weight=terminal, **parts)


PLANTS = {
    "slow_lag": Dynamics([[-0.2]], [1], 0.2),
    "lag": Dynamics([[-1.2]], [1.7], 1),
    "fast_lag": Dynamics([[-50]], [50], 0.1),
    "runaway": Dynamics([[0.5]], [1], 0.2),
    "fast_runaway": Dynamics([[1.5]], [2], 0.5),
    "two_tanks": Dynamics([[-1, 0], [1, -0.5]], [1, 0], 0.8),
    "oscillator": Dynamics([[0, 1], [-4, -0.8]], [0, 2], 0.3, 3),
    "stiff_motor": Dynamics([[-1, 10], [-20, -400]], [0, 400], 0.1, [8, 2]),
    "stiff_lags": Dynamics([[-0.5, 0], [0, -60]], [1, 60], 0.5),
    "double_integrator": Dynamics([[0, 1], [0, 0]], [0, 1], 0.5, [5, 2.2]),
    "pendulum": Dynamics([[0, 1], [19.6, -0.1]], [0, 4], 0.1, [0.6, 3], 2),
    "growing_oscillator": Dynamics([[0, 1], [-1, 0.6]], [0, 1], 0.6, 3),
    "three_lags": Dynamics([[-1, 0, 0], [2, -2, 0], [0, 3, -3]], [1, 0, 0], 0.7, 3),
    "stiff_servo": Dynamics([[0, 1, 0], [0, -2, 5], [0, -10, -300]], [0, 0, 300], 0.2, [2, 3, 2]),
    "triple_integrator": Dynamics([[0, 1, 0], [0, 0, 1], [0, 0, 0]], [0, 0, 1], 0.7, [5, 2, 1.5]),
    "driven_pendulum": Dynamics([[0, 1, 0], [9.8, 0, 2], [0, 0, -20]], [0, 0, 20], 0.2, [0.5, 2, 2.5], 2),
}
# Regions multiply with the horizon, the faster the more states there are.
SETTINGS = {
    1: [(10, "plain"), (25, "riccati"), (40, "plain"), (30, "cvxpy"), (6, "cvxpy_1_norm")],
    2: [(8, "plain"), (20, "plain"), (40, "riccati"), (10, "cvxpy")],
    3: [(4, "plain"), (8, "riccati"), (3, "cvxpy")],
}
MODELS = {
    f"plants/{name}-{horizon}_steps-{form}": partial(control, dynamics, horizon, form)
    for name, dynamics in PLANTS.items()
    for horizon, form in SETTINGS[len(dynamics.B)]
}
for name in ("two_tanks", "double_integrator", "pendulum"):
    MODELS[f"plants/{name}-3_steps-cvxpy_1_norm"] = partial(control, PLANTS[name], 3, "cvxpy_1_norm")
