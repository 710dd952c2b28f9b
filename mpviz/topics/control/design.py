"""What a controller's designer chooses, checked and in full shape."""

from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array
from mpviz.model import inputs
from mpviz.topics.control import lqr
from mpviz.topics.control.plants import Plant

LQR = "lqr"
UNLIMITED = (-np.inf, np.inf)
_NORMS = {"1": 1.0, "2": 2.0, "inf": np.inf, "∞": np.inf}


class Design(inputs.Immutable):
    """The arguments of `Controller`. Limits are arrays of (low, high) × steps × entries."""

    plant: tuple[Plant, ...]
    horizon: int
    control_horizon: int
    norm: float
    state_weight: Array
    input_weight: Array
    terminal_weight: Array
    change_weight: Array
    output_weight: Array
    soft_weight: Array
    state_limits: Array
    input_limits: Array
    change_limits: Array
    start_limits: Array
    reference_limits: Array
    outputs: Array
    terminal_set: tuple[Array, Array] | None
    state_names: tuple[str, ...]
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    last_mode: bool
    from_lqr: frozenset[str] = frozenset()
    """The arguments that were given as "lqr"."""

    @property
    def has_changes(self) -> bool:
        """Whether the last input matters, and so is a part of the point."""
        return bool(self.change_weight.any() or np.isfinite(self.change_limits).any())

    @property
    def point_limits(self) -> Array:
        """Rows (low, high) over the state, the reference and the last input."""
        last = [self.input_limits[:, 0]] if self.has_changes else []
        return np.hstack([self.start_limits, self.reference_limits, *last])

    def mode_name(self, mode: int) -> str:
        return self.plant[mode].name or f"mode {mode + 1}"

    def _set_norm(self, norm: Any) -> None:
        if (key := str(norm).removesuffix(".0").lower()) not in _NORMS:
            raise InputError(f'norm is {str(norm)[:40]}; expected 2, 1 or "inf".')
        self._set(norm=_NORMS[key])

    def _weight(self, name: str, value: Any, size: int) -> Array:
        array = inputs.numbers(name, value)
        if array.ndim < 2:
            array = np.diag(inputs.broadcast(name, array, size, "entry that it weighs"))
        if self.norm == 2:
            return inputs.convex_matrix(name, array, size)
        return inputs.matrix(name, array, len(array), size, "a column for each entry that it weighs")

    def _set_outputs(self, outputs: Any, weight: Any, reference_limits: Any, names: Any) -> None:
        states = len(self.state_names)
        if (outputs is None) != (reference_limits is None):
            raise InputError("outputs and reference_limits go together: each output has a range for its reference.")
        given = np.empty((0, states)) if outputs is None else np.atleast_2d(inputs.numbers("outputs", outputs))
        count = len(given)
        self._set(
            outputs=inputs.matrix("outputs", given, count, states, "a row for each output, a column for each state"),
            output_weight=self._weight("output_weight", weight, count) if count else np.empty((0, 0)),
            reference_limits=limits_of("reference_limits", reference_limits if count else (0, 0), 1, count)[:, 0],
            output_names=inputs.names("output_names", names, inputs.numbered("y", count)),
        )

    def _set_softness(self, weight: Any) -> None:
        weights = inputs.broadcast("soft_weight", weight, len(self.state_names), "state", infinite=True)
        if (weights <= 0).any():
            raise InputError(f"soft_weight holds {weights.min():g}; expected a cost above 0, or inf for a hard limit.")
        if len(self.plant) > 1 and np.isfinite(weights).any():
            raise InputError("A plant with modes needs hard limits on its states, so it takes no soft_weight.")
        self._set(soft_weight=weights)

    def _set_terminal(self, weight: Any, region: Any) -> None:
        given = {"terminal_weight": weight, "terminal_set": region}
        for name, value in given.items():
            if isinstance(value, str) and value != LQR:
                raise InputError(f'{name} is {value[:40]!r}; the only word that it takes is "{LQR}".')
        self._set(from_lqr=frozenset(name for name, value in given.items() if isinstance(value, str)))
        if self.from_lqr:
            P, K = self._regulator()
            weight = P if isinstance(weight, str) else weight
            region = self._invariant_set(K) if isinstance(region, str) else region
        states = len(self.state_names)
        self._set(
            terminal_weight=self.state_weight if weight is None else self._weight("terminal_weight", weight, states),
            terminal_set=None if region is None else _polyhedron(region, states),
        )

    def _regulator(self) -> tuple[Array, Array]:
        obstacles = {
            "a plant with modes": len(self.plant) > 1,
            "a plant with an offset": self.plant[0].offset.any(),
            "a reference": len(self.outputs),
            "a 1- or ∞-norm cost": self.norm != 2,
        }
        for obstacle, is_there in obstacles.items():
            if is_there:
                raise InputError(
                    f"The LQR brings a linear plant to 0 at the least quadratic cost, so it cannot go with {obstacle}."
                )
        return lqr.regulator(self.plant[0].A, self.plant[0].B, self.state_weight, self.input_weight)

    def _invariant_set(self, K: Array) -> tuple[Array, Array]:
        signals = np.vstack([np.eye(len(self.state_names)), K])
        low, high = np.hstack([self.state_limits[:, -1], self.input_limits[:, -1]])
        if (excludes := (low >= 0) | (high <= 0)).any():
            name = (self.state_names + self.input_names)[excludes.argmax()]
            raise InputError(f'terminal_set="{LQR}" needs 0 strictly within the limits, unlike those of {name}.')
        limits = np.vstack([signals / high[:, None], signals / low[:, None]])
        H = lqr.invariant_set(self.plant[0].A + self.plant[0].B @ K, limits[limits.any(axis=1)])
        return H, np.ones(len(H))

    def _doubts(self) -> list[str]:
        """Where a closed loop may end although one would not expect it to."""
        (low, high), (lowest, highest) = self.state_limits[:, 0], self.start_limits
        is_tight = (np.isfinite(low) & (lowest >= low)) | (np.isfinite(high) & (highest <= high))
        notes = []
        if (is_tight & np.isfinite(self.soft_weight)).any():
            notes.append("A loop that passes a soft limit leaves the solved range, and ends. Widen start_limits.")
        if "terminal_set" not in self.from_lqr:
            return notes
        causes = {
            "a shorter control horizon": self.control_horizon < self.horizon,
            "limits on changes": np.isfinite(self.change_limits).any(),
            "limits that differ from step to step": any(
                (limits != limits[:, :1]).any() for limits in (self.state_limits, self.input_limits)
            ),
        }
        found = " and ".join(cause for cause, is_there in causes.items() if is_there)
        if found:
            notes.append(f"With {found}, the terminal set does not ensure that the next step has a plan.")
        return notes


def limits_of(name: str, value: Any, steps: int, size: int) -> Array:
    try:
        low, high = value
        limits = np.array(
            [np.broadcast_to(inputs.numbers(name, end, infinite=True), (steps, size)) for end in (low, high)]
        )
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a pair (low, high), each a number or a list of {size} numbers.") from None
    empty = (limits[0] > limits[1]) | (limits[0] == np.inf) | (limits[1] == -np.inf)
    if empty.any():
        step, index = np.argwhere(empty)[0]
        low, high = limits[:, step, index]
        raise InputError(f"{name} leaves no room for entry {index + 1}: it runs from {low:g} to {high:g}.")
    return limits


def _polyhedron(given: Any, states: int) -> tuple[Array, Array]:
    try:
        H, h = given
    except (TypeError, ValueError):
        raise InputError(f'terminal_set must be "{LQR}" or a pair (H, h), for H·x ≤ h.') from None
    h = inputs.vector("h of terminal_set", h)
    H = inputs.matrix("H of terminal_set", H, len(h), states, "a row for each entry of h, a column for each state")
    H.flags.writeable = h.flags.writeable = False
    return H, h
