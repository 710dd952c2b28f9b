"""What a page is: controls that state a problem, and a view of its solution. Neither knows about widgets."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mpviz.dashboard.form import POINT, Form
from mpviz.dashboard.jobs import TIME_LIMIT
from mpviz.drawing.colours import Colours
from mpviz.drawing.panels import Panel
from mpviz.drawing.style import Trace
from mpviz.errors import InputError
from mpviz.model.display import plural
from mpviz.model.search import Search
from mpviz.model.solution import Solution
from mpviz.notation.statements import Statement, statement_of

Changes = dict[str, Any]
"""New values for controls, by key."""


@dataclass
class Overlay:
    """What changes with the point: marks drawn over panels, panels that are replaced, and the readout.

    `markups` has new content for panels and for the places "nearest", "sensitivity" and "cover", and `labels` for
    buttons. `lit` has the statement's lines that are "active" or in "conflict", and the name of the point's "area".
    """

    marks: dict[str, list[Trace]] = field(default_factory=dict)
    panels: dict[str, Panel] = field(default_factory=dict)
    readout: list[str] = field(default_factory=list)
    markups: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    lit: dict[str, str | None] = field(default_factory=dict)


class View(ABC):
    """A solved problem on the screen. `read` comes first; `scene` is asked for only when `scene_key` changes."""

    columns = 2
    notes: tuple[str, ...] = ()
    is_typed = False
    """Whether its page has the problem as text, and can turn a number of it into a parameter."""
    drawing_seconds = TIME_LIMIT
    """Of processor time, for a scene that can take long."""
    wanted_axes: tuple[int, ...] | None = None
    """The parameters that a caller wants to see, which a view with a figure of its own ignores."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution

    @cached_property
    def statement(self) -> Statement:
        return statement_of(self.solution.problem)

    @abstractmethod
    def read(self, form: Form) -> None:
        """Declare and read the controls that need no new solution."""

    def point_keys(self, form: Form) -> list[str | None]:
        """For each parameter, the control that holds it in a form that has been read. A pinned one has None."""
        return [control["key"] for control in form.controls if (control["kind"], control["group"]) == ("slider", POINT)]

    def scene_key(self) -> Hashable:
        return None

    @abstractmethod
    def scene(self) -> dict[str, Panel]: ...

    @abstractmethod
    def overlay(self) -> Overlay: ...

    @abstractmethod
    def drag(self, panel: str, point: tuple[float, float], pixel: tuple[float, float]) -> Changes:
        """The answer to a press at `point`, in the panel's own units, where a pixel has the given size."""

    @abstractmethod
    def script(self) -> str:
        """Python that rebuilds this view."""

    @abstractmethod
    def files(self) -> dict[str, Callable[[], str]]:
        """What can be downloaded, by file name."""

    def press(self, key: str) -> Changes:
        return {}

    def limit_through(self, row: int, x: tuple[float, float], pixel: tuple[float, float]) -> float:
        """The constant that puts a dragged constraint through x."""
        raise InputError("This view has no constraint to drag.")

    def summary(self) -> str:
        return plural(len(self.solution.regions), "region", ",")


Task = Callable[[Search], View]


class Page(ABC):
    key: str
    title: str
    question: str
    theory: str
    pitch = ""
    """What it is about, for its card on the first page."""
    moves_limits = False
    """Whether it answers `move_limit`."""
    is_users = False
    """Whether it was made for a problem that a user gave."""
    define_the_point: tuple[str, ...] = ()
    """Controls that make other quantities the parameters, so that the point starts afresh."""
    solved_beforehand: tuple[str, ...] = ()
    """Choices and switches of the problem whose every option a static site has, besides the examples."""

    def __init__(self) -> None:
        self.colours = Colours()
        self.revision = 0
        """Raised when something other than a control changes the problem."""

    @abstractmethod
    def setup(self, form: Form) -> Task:
        """Declare and read the problem's controls, quickly. The task that is returned runs off the UI thread."""

    def press(self, key: str) -> Changes:
        """The answer to a button among the problem's controls."""
        return {}

    def move_limit(self, row: int, limit: float) -> Changes:
        """The answer to a dragged constraint, whose constant is to be `limit`."""
        raise InputError("The constraints of this page cannot be dragged.")

    def afresh(self, before: Changes, after: Changes) -> Changes:
        """The controls after a link, a reset or another example has replaced them all."""
        return after

    def upload(self, name: str, data: bytes) -> Changes:
        """Take a file. A change to None returns a control to its default."""
        raise InputError("This page takes no file.")
