"""The widget as Python sees it, with no browser."""

import functools
import xml.etree.ElementTree as ElementTree

import ipywidgets
import numpy as np
import pytest
import traitlets

import mpviz
from mpviz import examples
from mpviz.dashboard import courier
from mpviz.topics.scaled.page import TwoSpaces
from tests.browser.harness import eventually
from tests.dashboard.driver import Driver
from tests.problems import HOSTILE_NAMES, smooth_problem, with_hostile_names

KINDS = {
    "three parameters": (lambda: smooth_problem(7, 3), [0.123456789, -0.2, 0.3]),
    "endless ranges": (lambda: smooth_problem(2).replace(theta_min=-np.inf, theta_max=np.inf), [400, -300]),
    "scaled": (examples.pull_into_a_corner, [2, -1]),
    "household": (examples.home_storage, [3, 11]),
    "household with endless k": (lambda: examples.home_storage(k=(0.1, np.inf)), [2e4, 11]),
    "pinned parameter": (lambda: examples.home_storage(peak_price=10), [3, 10]),
    "controller, where it is infeasible": (examples.double_integrator, [10, 3]),
    "mixed-integer": (examples.crossing_parabolas, [2.5]),
    "fleet": (examples.five_plants, [1500]),
    "cubic fleet": (lambda: mpviz.Fleet(beta=[10, 12], cubic=[1e-3, 0], gamma=[0, 0.1], p_max=[99, np.inf]), [9000]),
    "bi-parametric": (examples.invariancy_regions, [-2, -1]),
}


def nearest(cap=2.0, mode="a"):
    cap /= mode != "broken"
    return mpviz.parse(f"min (x - s)^2 + (y - t)^2; x, y >= 0; x + y <= {cap}; for s in [-1, 3], t in [-1, 3]")


def listen(view):
    """Opens the widget as a browser does. Returns what that has been told, and a function that sends it requests."""
    told = {}
    view._session._send = lambda message, buffers: told.update(message)

    def ask(kind, **content):
        view._session.handle({"type": kind} | content, [])

    ask("open")
    return told, ask


@pytest.mark.parametrize("kind", KINDS)
def test_the_traits_hold_their_values_at_once_for_every_kind(kind):
    build, point = KINDS[kind]
    problem = build()
    solution = mpviz.solve(problem)
    view = mpviz.explore(solution, at=point)
    assert (view.point, view.region, view.solution, view.problem) == (point, solution.locate(point), solution, problem)
    assert ElementTree.fromstring(view._repr_mimebundle_()[0]["image/svg+xml"]).findall(".//{*}path")

    other = mpviz.explore(nearest())
    other.problem = problem
    other.point = np.array(point)
    assert (other.point, other.region, other.problem) == (point, solution.locate(point), problem)
    assert other.solution.value(point) == pytest.approx(solution.value(point), nan_ok=True)


def test_observers_hear_of_drags_and_assignments_and_find_all_traits_in_step():
    view, heard = mpviz.explore(nearest(), at=[1, 2]), []
    view.observe(lambda change: heard.append((change.name, view.region == view.solution.locate(view.point))))
    told, ask = listen(view)
    ask("drag", panel="regions", point=[-0.5, -0.5], pixel=[0.01, 0.01])
    assert view.point == [-0.5, -0.5]
    changed = view.point
    changed[:] = 99, 3
    assert view.point == [-0.5, -0.5]
    view.point = changed
    assert (view.point, told["chosen"]["p1"], 'data-read="cost">8<' in told["readout"]) == ([3, 3], 3, True)
    view.problem = nearest(7)
    assert [name for name, _ in heard] == ["region", "point"] * 2 + ["problem", "solution", "region"]
    assert all(in_step for _, in_step in heard)
    view.close()


def test_the_point_links_to_sliders_and_other_views():
    first, second = mpviz.explore(nearest(), at=[1, 2]), mpviz.explore(nearest(1))
    slider = ipywidgets.FloatSlider(min=-1, max=3)
    traitlets.link((first, "point"), (second, "point"))
    traitlets.link((first, "point"), (slider, "value"), (lambda point: point[0], lambda s: [s, first.point[1]]))
    slider.value = 2.5
    assert first.point == second.point == [2.5, 2]
    second.point = [0, 0]
    assert (first.point, slider.value) == ([0, 0], 0)


def test_another_problem_keeps_the_point_the_colours_and_the_layout():
    view = mpviz.explore(nearest(), axes=(1, 0), panels=["variables", "regions"])
    told, _ = listen(view)
    point, colours = (
        view.point,
        dict(zip((r.active for r in view.solution.regions), told["scenery"]["colours"], strict=True)),
    )
    view.problem = nearest(0.5).replace(theta_max=[9, 9])
    assert view.point == point
    assert told["scenery"]["colours"] == [colours[region.active] for region in view.solution.regions]
    assert (told["order"], told["columns"]) == (["variables", "regions"], 2)
    assert told["panels"]["regions"]["figure"]["layout"]["xaxis"]["title"]["text"] == "t"
    view.close()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": [1]}, "at has 1 entries; expected 2"),
        ({"at": [1, np.nan]}, "at"),
        ({"axes": (0, 2)}, "axes must be"),
        ({"axes": "xy"}, "axes must be"),
        ({"panels": ["map"]}, "no panel 'map'. This page has regions, surface, variables"),
        ({"panels": []}, "panels must be"),
        ({"colour": 3}, "colour"),
    ],
)
@pytest.mark.parametrize("thing", [nearest(), nearest], ids=["problem", "function"])
def test_a_bad_argument_is_named(thing, options, message):
    with pytest.raises(mpviz.InputError, match=message):
        mpviz.explore(thing, **options)


def test_a_bad_assignment_changes_nothing():
    view = mpviz.explore(nearest(), at=[1, 2])
    before = view.point, view.region, view.solution, view.problem

    class Unsolvable(mpviz.model.problem.ParametricProblem):
        point_min = point_max = np.zeros(2)

    for name, value in (("point", [1]), ("point", "here"), ("problem", 3), ("problem", Unsolvable())):
        with pytest.raises(mpviz.InputError):
            setattr(view, name, value)
    with pytest.raises(traitlets.TraitError):
        view.region = 0
    assert (view.point, view.region, view.solution, view.problem) == before
    assert listen(view)[0]["error"] is None
    view.close()


def test_a_function_takes_controls_as_interact_does_and_starts_from_its_defaults():
    calls = []

    def build(cap=2.0, mode="b", *, axes=1, own=0, held=0, flag=True, data=((1, 2), 3), nothing=None):
        calls.append((cap, mode, axes, own, held, flag, data, nothing))
        return nearest(cap)

    ready = ipywidgets.IntSlider(4)
    view = mpviz.explore(
        build, cap=(0.5, 4), mode=["a", "b"], axes=(0, 5), own=ready, held=ipywidgets.fixed("h"), at=[3, 3]
    )
    assert calls == [(2, "b", 1, 4, "h", True, ((1, 2), 3), None)]
    view.controls["cap"].value = 4
    assert (view.point, view.solution.value(view.point)) == ([3, 3], pytest.approx(2))
    view.close()
    ready.value = 5
    assert len(calls) == 2


def test_annotations_lists_partials_and_shared_widgets_give_controls():
    calls, shared = [], ipywidgets.IntSlider(3)

    def build(tag, cap: float, first, second, menu=("a", "b"), sizes=[4, 5]):  # noqa: B006
        calls.append((tag, cap, first, second, menu, sizes))
        return nearest(first)

    view = mpviz.explore(functools.partial(build, "tag"), first=shared, second=shared)
    shared.value = 2
    assert calls == [("tag", 0, 3, 3, ("a", "b"), 4), ("tag", 0, 2, 2, ("a", "b"), 4)]
    view.close()


def test_a_request_is_checked_against_the_first_problem_that_a_function_gives():
    view = mpviz.explore(nearest, mode=ipywidgets.Dropdown(options=["broken", "a"]), panels=["map"])
    view.controls["mode"].value = "a"
    assert "no panel 'map'" in str(view.error)


def test_an_error_in_the_function_shows_beside_the_controls_until_it_has_gone():
    view = mpviz.explore(nearest, mode=ipywidgets.Dropdown(options=["broken", "a"]), at=[3, 3])
    message = view.children[0].children[-1]
    assert (view.solution, type(view.error)) == (None, ZeroDivisionError)
    assert "ZeroDivisionError: float division by zero" in message.value
    view.controls["mode"].value = "a"
    solution = view.solution
    assert (view.point, view.error, message.value) == ([3, 3], None, "")
    view.controls["mode"].value = "broken"
    assert (view.solution, "cap /= mode" in message.value) == (solution, True)
    assert "must return a problem" in str(mpviz.explore(lambda: None).error)


def test_the_still_picture_keeps_names_as_text():
    bundle = mpviz.explore(with_hostile_names(), panels=["surface"])._repr_mimebundle_()[0]
    assert HOSTILE_NAMES[0] in ElementTree.fromstring(bundle["image/svg+xml"]).itertext()
    assert "<b>bold" not in bundle["text/html"]


@pytest.mark.parametrize(("at_once", "at_most", "arrival"), [(1e9, 1e9, "with"), (0, 1e9, "after"), (0, 0, None)])
def test_a_sheet_is_sent_once_and_as_soon_as_its_size_allows(monkeypatch, at_once, at_most, arrival):
    monkeypatch.setattr(courier, "AT_ONCE", at_once)
    monkeypatch.setattr(courier, "AT_MOST", at_most)
    driver = Driver(TwoSpaces()).send("open", sheets=True, wait=False)
    eventually(lambda: "sheet" in driver.state or not arrival)
    driver.drag("regions", 2, 2)
    sent = ["with" if "marks" in message else "after" for message in driver.messages if "sheet" in message]
    assert sent == [arrival] * bool(arrival)
    assert driver.read("cost") == pytest.approx(driver.session.view.solution.value([2, 2]), rel=1e-5)
