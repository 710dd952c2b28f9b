"""A user's function with a control for each argument, and the live page of the problem that it returns."""

import html
import inspect
import traceback
from collections.abc import Callable
from typing import Any

import ipywidgets
import traitlets

from mpviz.dashboard.explorer import Explorer
from mpviz.dashboard.given import Unbuilt
from mpviz.dashboard.page import Page
from mpviz.dashboard.request import Request
from mpviz.dashboard.session import State
from mpviz.dashboard.widget import Dashboard
from mpviz.errors import InputError, MpvizError
from mpviz.model.problem import ParametricProblem
from mpviz.model.solution import Solution

_ALARM = "margin:4px 0;padding:4px 7px;border-radius:4px;background:#fdeceb;color:#b42318;white-space:pre-wrap"


class _Controls(ipywidgets.interactive):
    """Only its reading of the abbreviations is wanted."""

    def widgets_from_abbreviations(self, found: list[tuple[str, Any, Any]]) -> list[Any]:
        made = super().widgets_from_abbreviations(found)
        self.by_name = {name: control for (name, _, _), control in zip(found, made, strict=True)}
        return made

    def update(self, *change: Any) -> None:
        pass


class Built(Explorer, ipywidgets.VBox):
    """Besides an Explorer's traits it has `controls`, the widget for each argument by name, and `error`."""

    def __init__(
        self, build: Callable[..., Any], controls: dict[str, Any], request: Request, page_for: Callable[[Any], Page]
    ) -> None:
        self._build, self.controls = build, _controls_for(build, controls)
        self._distinct = list(dict.fromkeys(self.controls.values()))
        self._message = ipywidgets.HTML()
        self._message.add_class("tex2jax_ignore").add_class("mathjax_ignore")
        self.error: Exception | None = None
        """What the function raised for the controls as they are."""
        problem = self._problem()
        self._dashboard = Dashboard([Unbuilt() if problem is None else page_for(problem)], request, page_for)
        self._session, self.still_class = self._dashboard._session, self._dashboard.still_class
        shown = [control for control in self._distinct if isinstance(control, ipywidgets.DOMWidget)]
        row = ipywidgets.HBox([*shown, self._message], layout={"flex_flow": "row wrap"})
        super().__init__([row, self._dashboard])
        self._dashboard.observe(self._follow, State._fields)
        self._follow()
        for control in self._distinct:
            control.observe(self._rebuild, "value")

    def _request_problem(self, problem: Any) -> None:
        self._dashboard.problem = problem

    def _rebuild(self, change: Any) -> None:
        if (problem := self._problem()) is None:
            return
        # Python expects the answer when its assignment returns. A browser must stay free to stop a long solve.
        is_from_browser = "value" in getattr(change["owner"], "_property_lock", ())
        is_first = self.solution is None
        try:
            self._dashboard._request_problem(problem, wait=is_first or not is_from_browser)
            if is_first:
                self._session.check_request()
        except MpvizError as error:
            self._report(error)

    def _problem(self) -> Any:
        try:
            problem = self._build(**{name: control.get_interact_value() for name, control in self.controls.items()})
            if not isinstance(problem, ParametricProblem | Solution):
                raise InputError(f"The function must return a problem or a solution, not {type(problem).__name__}.")
        except Exception as error:
            self._report(error)
            return None
        self._report(None)
        return problem

    def _report(self, error: Exception | None) -> None:
        self.error, words = error, str(error)
        if error is not None and not isinstance(error, MpvizError):
            own = traceback.extract_tb(error.__traceback__)[1:2]
            words = f"{type(error).__name__}: {words}" + "".join(f"\nin {frame.name}: {frame.line}" for frame in own)
        self._message.value = "" if error is None else f'<div role="alert" style="{_ALARM}">{html.escape(words)}</div>'

    def close(self) -> None:
        if hasattr(self, "_dashboard") and self.comm:
            for control in self._distinct:
                control.unobserve(self._rebuild, "value")
            self._dashboard.close()
        super().close()


def argument_names(build: Callable[..., Any]) -> list[str]:
    try:
        return list(inspect.signature(build).parameters)
    except (TypeError, ValueError) as error:
        raise InputError(f"explore cannot tell the arguments of this function: {error}.") from None


def _controls_for(build: Callable[..., Any], abbreviations: dict[str, Any]) -> dict[str, Any]:
    """As `ipywidgets.interact` makes them, except that a default which suggests no control is left as it is."""

    def function() -> None:
        """Stands for `build`, since ipywidgets takes no partial and no callable object."""

    function.__signature__ = signature = inspect.signature(build)  # type: ignore[attr-defined]
    function.__name__ = function.__qualname__ = name = getattr(build, "__name__", "the function")
    unsuited = {
        key: ipywidgets.fixed(given.default)
        for key, given in signature.parameters.items()
        if key not in abbreviations and given.default is not given.empty and not _suggests_a_control(given.default)
    }
    try:
        signature.bind_partial(**abbreviations)
        made = _Controls(function, {}, **abbreviations | unsuited)
    except (TypeError, ValueError, traitlets.TraitError) as error:
        raise InputError(f"The controls do not fit {name}: {error}.") from None
    return {key: control for key, control in made.by_name.items() if key not in unsuited}


def _suggests_a_control(default: Any) -> bool:
    try:
        return _Controls.widget_from_abbrev(default) is not None
    except (TypeError, ValueError, traitlets.TraitError):
        return False
