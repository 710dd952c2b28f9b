"""Problems in the format of the POP toolbox: a struct array `problem` in a MATLAB file."""

import io
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.model.problem import Problem

_FIELDS = {"Q": "Q", "c": "c", "Ht": "C", "A": "A", "b": "b", "F": "F", "Aeq": "A_eq", "beq": "b_eq", "Feq": "F_eq"}
_FIELDS |= {"CRA": "A_theta", "CRb": "b_theta", "Tmin": "theta_min", "Tmax": "theta_max"}
_FIELDS |= {"Qt": "Q_theta", "ct": "c_theta", "cc": "constant"}


def read_pop(data: bytes) -> Problem | list[Problem]:
    """A list of the problems, or the problem itself if there is only one."""
    from scipy.io import loadmat

    try:
        records = loadmat(io.BytesIO(data), variable_names=["problem"]).get("problem")
    except Exception as error:  # scipy raises many kinds for a damaged file
        raise InputError(f"The .mat file cannot be read ({error}). Save it in MATLAB's -v7 format.") from None
    if records is None or not {"c", "A", "b"} <= set(records.dtype.names or ()):
        raise InputError("The .mat file has no struct named problem with POP's fields Q, c, Ht, A, b and F.")
    problems = []
    for number, record in enumerate(records.ravel(), 1):
        try:
            problems.append(_problem(record))
        except InputError as error:
            raise InputError(f"Problem {number} of the file: {error}") from None
    return problems[0] if len(problems) == 1 else problems


def _problem(record: Any) -> Problem:
    filled = {name for name in record.dtype.names if 0 not in record[name].shape}
    if filled & {"E", "Eeq"}:
        raise InputError("it has binary variables (field E), which this reader does not take.")
    arguments: dict[str, Any] = {"theta_min": -np.inf, "theta_max": np.inf}
    arguments.update({argument: record[name] for name, argument in _FIELDS.items() if name in filled})
    return Problem(**arguments)
