"""Limits, progress and interruption, the same for every method."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.clock import Stopped, watched_by
from mpviz.geometry.scaling import Scales, Scaling
from mpviz.model import inputs
from mpviz.model.problem import QuadraticProblem
from mpviz.model.steps import Step

SILENCE = 0.25
"""Seconds after which a step that is still running reports progress, and is stopped if it is past a limit."""


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told. Raising KeyboardInterrupt in it stops the search, as Ctrl-C does.

    Attributes
    ----------
    regions : int
        The regions found so far. While a lookup is built, the work that is done in this stage.
    pending : int
        The work that is known to be waiting. It can grow.
    seconds : float
        The time since the start.
    stage : str
        What is being done, such as "Solving".

    Examples
    --------
    >>> import mpviz
    >>> clamp = mpviz.Problem(Q=[[1]], c=[0], C=[[-1]], A=[[1]], b=[1], theta_min=[0], theta_max=[3])
    >>> reports = []
    >>> solution = mpviz.solve(clamp, progress=reports.append)
    >>> max(report.regions for report in reports), reports[0].stage
    (2, 'Solving')
    """

    regions: int
    pending: int
    seconds: float
    stage: str = "Solving"


@dataclass
class Search:
    """Collects the regions that a method finds, and stops it at a limit."""

    time_limit: float = np.inf
    max_regions: float = np.inf
    progress: Callable[[Progress], object] | None = None
    executor: Executor | None = None
    strip_width: float = 0.1
    watched: bool = False
    """Whether the default method records its steps too; the others always do."""
    earlier: Sequence[Any] = ()
    """The regions of a similar problem, whose bases are tried first."""
    steps: list[Step] = field(default_factory=list)
    linear_programs: int = 0
    regions: list[Any] = field(default_factory=list)
    shortfall: str = ""
    """Why the regions may not cover everything; empty if they do."""
    stopped: bool = False
    """Whether a limit or Ctrl-C has ended the search."""
    scaling: Scaling | None = None
    """What to use in place of a problem's own scales."""
    started: float = field(default_factory=time.perf_counter)
    _last: Progress = Progress(0, 0, 0.0)

    def scales(self, problem: QuadraticProblem) -> Scales:
        if self.scaling is None:
            return problem.scales
        return self.scaling(problem.coefficients, problem.point_min, problem.point_max)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def report(self, found: Iterable[Any] = (), pending: int = 0) -> None:
        """Add regions. This does not return once a limit is passed while work remains."""
        self.regions.extend(found)
        if len(self.regions) > self.max_regions:
            del self.regions[int(self.max_regions) :]
            raise Stopped(f"it reached max_regions={self.max_regions:.0f}")
        self.announce(len(self.regions), pending)

    def announce(self, regions: int, pending: int, stage: str = "Solving") -> None:
        self._last = Progress(regions, pending, self.seconds, stage)
        if self.progress:
            self.progress(self._last)
        if pending and self.seconds > self.time_limit:
            raise Stopped(f"it reached the time limit of {self.time_limit:g} s")

    def _break_silence(self) -> None:
        last = self._last
        if self.seconds > last.seconds + SILENCE:
            self.announce(last.regions, max(1, last.pending), last.stage)

    def outcome(self, method: str) -> dict[str, Any]:
        """The fields that every solution has about its search."""
        return {"complete": not self.shortfall, "shortfall": self.shortfall, "method": method, "seconds": self.seconds}

    @contextmanager
    def keeping_what_is_found(self) -> Iterator[None]:
        try:
            with watched_by(self._break_silence):
                yield
        except Stopped as stop:
            self.shortfall, self.stopped = str(stop), True
        except KeyboardInterrupt:
            self.shortfall, self.stopped = "it was interrupted", True


Reporter = Callable[[Progress], object] | bool | None


@contextmanager
def user_search(time_limit: float | None, progress: Reporter, **more: Any) -> Iterator[Search]:
    """A search within a user's limit. `progress` is a function, or True for a bar."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True or a function, not {type(progress).__name__}.")
    seconds = np.inf if time_limit is None else inputs.number("time_limit", time_limit, low=0, infinite=True)
    if progress is not True:
        yield Search(seconds, progress=progress or None, **more)
        return
    from tqdm.auto import tqdm

    with tqdm(unit=" regions") as bar:

        def show(state: Progress) -> None:
            bar.set_description_str(state.stage, refresh=False)
            bar.update(state.regions - bar.n)

        yield Search(seconds, progress=show, **more)


Batches = Iterator[tuple[list[Any], int]]
Method = Callable[[Any, Search], Batches]
"""A method yields batches of regions, each with the amount of work still waiting."""
