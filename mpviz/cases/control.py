"""Predictive control of a linear plant, as a problem in the inputs with the starting state as parameter."""

import numpy as np
from numpy.typing import ArrayLike

from mpviz.geometry.arrays import Array
from mpviz.model import inputs
from mpviz.model.problem import Problem


def linear_controller(
    A: Array, B: Array, horizon: int, *, input_limit: float, state_limits: ArrayLike, start_limit: ArrayLike
) -> Problem:
    """min Σ |xₖ|² + 0.1 |uₖ|² for x⁺ = Ax + Bu, within symmetric limits. The variables are the inputs, step by step.

    `state_limits` has an entry for each state, or a row of them for each step.
    """
    horizon, (states, controls) = inputs.whole_number("horizon", horizon, low=1, high=100), B.shape
    powers = [np.linalg.matrix_power(A, step) for step in range(horizon + 1)]
    drift = np.vstack(powers[1:])
    steer = np.block([[powers[k - j] @ B if j <= k else 0 * B for j in range(horizon)] for k in range(horizon)])
    limits = np.append(
        np.full(horizon * controls, input_limit), np.broadcast_to(np.asarray(state_limits), (horizon, states))
    )
    limited = np.isfinite(limits)
    rows = np.vstack([np.eye(horizon * controls), steer])[limited]
    shifts = np.vstack([np.zeros((horizon * controls, states)), drift])[limited]
    return Problem(
        Q=2 * (steer.T @ steer + 0.1 * np.eye(horizon * controls)),
        c=np.zeros(horizon * controls),
        C=2 * steer.T @ drift,
        A=np.vstack([rows, -rows]),
        b=np.tile(limits[limited], 2),
        F=np.vstack([-shifts, shifts]),
        theta_min=-np.broadcast_to(np.asarray(start_limit), states),
        theta_max=np.broadcast_to(np.asarray(start_limit), states),
        Q_theta=2 * (np.eye(states) + drift.T @ drift),
        variable_names=inputs.numbered("u", horizon * controls),
        parameter_names=inputs.numbered("x", states),
    )
