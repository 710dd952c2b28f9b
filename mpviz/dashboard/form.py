"""Controls. A page asks a Form for a value, and by asking it puts the control on the screen."""

import logging
import math
from collections.abc import Sequence
from typing import Any

from mpviz.errors import InputError, MpvizError
from mpviz.files.encoding import MAX_BYTES

POINT = "point"
"""The group of the controls that move the point. Any other group but "" is a fold in the side bar."""
LARGEST = 1e300
FILE = "File: "
"""How the option for an uploaded file starts."""


class ControlError(InputError):
    """Bad input that belongs beside one control."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def described(error: Exception, blamed: str) -> dict[str, str]:
    """What a visitor is told of an error, and the control at which. That is `blamed`, unless the error has its own."""
    if isinstance(error, MemoryError):
        error = InputError("That needs more memory than a visitor may use. The last good picture stays.")
    if not isinstance(error, MpvizError):
        logging.getLogger("mpviz").debug("A page failed", exc_info=error)
        error = InputError(f"mpviz could not do that ({type(error).__name__}). The last good picture stays.")
    return {"key": error.key if isinstance(error, ControlError) else blamed, "message": str(error)}


class Form:
    """Values come from the browser or from a link, so each is checked here, whatever the control would allow."""

    def __init__(self, chosen: dict[str, Any]) -> None:
        self.chosen = chosen
        self.controls: list[dict[str, Any]] = []
        self.limits: dict[str, dict[str, Any]] = {}
        """For each control that holds one number: what the browser needs to read it as the form does."""

    @property
    def shown(self) -> list[dict[str, Any]]:
        return [control for control in self.controls if control["kind"] != "hidden"]

    @property
    def values(self) -> dict[str, Any]:
        return {control["key"]: control["value"] for control in self.controls if control["kind"] != "remark"}

    def add(self, kind: str, key: str, label: str, value: Any, group: str = "", **more: Any) -> Any:
        self.controls.append({"kind": kind, "key": key, "label": label, "value": value, "group": group} | more)
        return value

    def slider(
        self,
        key: str,
        label: str,
        span: Sequence[float],
        default: float,
        unit: str = "",
        *,
        step: float = 0,
        group: str = "",
        clip: bool = False,
        reach: Sequence[float] | None = None,
    ) -> float:
        """A number in a span, or in a wider `reach`. A point, or with `clip` any value, is pulled back into that."""
        low, high = self._limit(key, reach or span, default)
        value = _number(key, label, self.chosen.get(key, default))
        value = min(max(value, low), high) if clip or group == POINT else _within(key, label, value, (low, high))
        return self.add("slider", key, label, float(value), group, unit=unit, **_track(span, step))

    def count(self, key: str, label: str, span: Sequence[int], default: int, unit: str = "", **options: Any) -> int:
        return round(self.slider(key, label, span, default, unit, step=1, **options))

    def range(
        self, key: str, label: str, span: Sequence[float], default: Sequence[float], unit: str = "", *, step: float = 0
    ) -> tuple[float, float]:
        ends = self.chosen.get(key, default)
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise ControlError(key, f"{label} needs two numbers.")
        low, high = (_within(key, label, _number(key, label, end), span) for end in ends)
        self.add("range", key, label, [low, high], unit=unit, **_track(span, step))
        return low, high

    def choice(
        self, key: str, label: str, options: Sequence[str], default: str | None = None, *, group: str = ""
    ) -> str:
        value: Any = self.chosen.get(key)
        lost = value if isinstance(value, str) and value.startswith(FILE) and value not in options else None
        value = value if value in options else default if default in options else options[0]
        self.add("choice", key, label, value, group, options=list(options))
        if lost:
            name = lost.removeprefix(FILE)[:80]
            text = f"This view was of the file {name}, which a link or a reload cannot keep. Upload it again."
            self.remark(f"{key}.lost", [text], warning=True)
        return str(value)

    def remark(self, key: str, lines: Sequence[str], *, warning: bool = False, group: str = "") -> None:
        """Text among the controls."""
        if lines:
            self.add("remark", key, "", None, group, lines=list(lines), warning=warning)

    def switch(self, key: str, label: str, default: bool = False, *, group: str = "") -> bool:
        return self.add("switch", key, label, bool(self.chosen.get(key, default)), group)

    def text(self, key: str, label: str, default: str) -> str:
        return self.add("text", key, label, str(self.chosen.get(key, default)))

    def player(self, key: str, label: str, steps: int, *, group: str = "") -> int:
        """How many steps of a replay are done; at first, all of them."""
        self._limit(key, (0, steps), steps, whole=True)
        done = int(min(max(_number(key, label, self.chosen.get(key, steps)), 0), steps))
        return self.add("player", key, label, done, group, unit="", **_track((0, steps), 1))

    def hidden(self, key: str, default: float | None = 0, span: Sequence[float] = (-LARGEST, LARGEST)) -> Any:
        """A number that belongs to the state and to its link, but has no control on the screen."""
        low, high = self._limit(key, span, default)
        value = min(max(_number(key, key, self.chosen[key]), low), high) if key in self.chosen else default
        return self.add("hidden", key, "", value)

    def button(self, key: str, label: str, *, group: str = "") -> None:
        self.add("button", key, label, None, group)

    def upload(self, key: str, label: str, limit: int = MAX_BYTES) -> None:
        self.add("upload", key, label, None, limit=limit)

    def _limit(self, key: str, span: Sequence[float], default: Any, *, whole: bool = False) -> tuple[float, float]:
        low, high = max(float(span[0]), -LARGEST), min(float(span[1]), LARGEST)
        usual = None if default is None else min(max(float(default), low), high)
        self.limits[key] = {"low": low, "high": high, "usual": usual, "whole": whole}
        return low, high


def _number(key: str, label: str, value: Any) -> float:
    if not isinstance(value, int | float) or not abs(value) < LARGEST:
        raise ControlError(key, f"{label} must be a number, not {str(value)[:40]!r}.")
    return float(value)


def _within(key: str, label: str, value: float, span: Sequence[float]) -> float:
    if not span[0] <= value <= span[1]:
        expected = f"{span[0]:g} or more" if span[1] >= LARGEST else f"{span[0]:g} to {span[1]:g}"
        raise ControlError(key, f"{label} is {value:g}; expected {expected}.")
    return value


def _track(span: Sequence[float], step: float) -> dict[str, Any]:
    low, high = map(float, span)
    return {"low": low, "high": high, "step": step or 10 ** math.floor(math.log10((high - low) / 100 or 1))}
