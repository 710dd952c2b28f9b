"""A picture shows the region that `locate` gives, and each name lies in what it names."""

import re

import numpy as np
import pytest
import shapely

import mpviz
from mpviz import examples
from mpviz.dashboard.recordings import Stage
from mpviz.drawing.cuts import view_window
from mpviz.drawing.labels import areas_of
from mpviz.drawing.plots import regions_figure
from mpviz.drawing.style import BACKGROUNDS
from mpviz.modelling.page import YourProblem
from mpviz.topics.dispatch.page import Dispatch
from mpviz.topics.household.page import HomeStorage
from mpviz.topics.mixed.page import MixedInteger
from tests.dashboard.driver import Driver
from tests.dashboard.test_every_page import EXAMPLES
from tests.problems import smooth_problem

ON_A_BORDER = """minimize (x-a)^2 + (y-b)^2; x + y <= c; x - y <= d; x, y >= 0
for a in [-2,4], b in [-2,4], c in [-1,3], d in [-2,2]"""


def names_under(figure, point):
    return {
        name
        for name, polygon in areas_of(figure)
        if len(polygon) > 2 and shapely.Polygon(polygon).contains(shapely.Point(point))
    }


def assert_each_name_lies_in_its_area(figure):
    names = [trace for trace in figure["data"] if trace.get("meta") == "names"]
    leaders = [np.array([trace["x"], trace["y"]], dtype=float).T[::3] for trace in names if trace["mode"] == "lines"]
    led = {name for anchor in np.vstack([np.empty((0, 2)), *leaders]) for name in names_under(figure, anchor)}
    for trace in (trace for trace in names if trace["mode"] == "text"):
        for x, y, name in zip(trace["x"], trace["y"], trace["text"], strict=True):
            assert name in names_under(figure, (x, y)) | (led - BACKGROUNDS.keys())


def assert_the_picture_shows_what_locate_gives(solution, axes, at, count=40):
    figure, (lower, upper) = regions_figure(solution, axes, at), view_window(solution)
    points = np.tile(at, (count, 1)).astype(float)
    points[:, axes] = np.random.default_rng(0).uniform(lower, upper, points.shape)[:, axes]
    floor = np.dot(figure["layout"]["yaxis"]["range"], [0.99, 0.01])
    for point, index in zip(points, solution.locate(points), strict=True):
        expected = f"R{index + 1}" if index >= 0 else solution.status(point)
        assert names_under(figure, [*point[axes], floor][:2]) == {expected} - {"outside"}, point
    assert_each_name_lies_in_its_area(figure)


@pytest.mark.parametrize("axes", [[0, 1], [1], [0, 3], [2, 3]])
@pytest.mark.parametrize("at", [(1, 1, 1, 0), (0, 0, 0, 0), (1, -1, 1, 1), (2, 1, 1, -1), (1, 1, 1, 1e-9)])
def test_a_slice_along_a_border(axes, at):
    assert_the_picture_shows_what_locate_gives(mpviz.solve(mpviz.parse(ON_A_BORDER)), axes, at)


@pytest.mark.parametrize("seed", range(12))
def test_random_slices_also_of_degenerate_problems(seed):
    """Small whole numbers put the slices through whole numbers on borders."""
    random = np.random.default_rng(seed)
    A, F, C = (random.integers(-1, 2, shape) for shape in ((6, 3), (6, 4), (3, 4)))
    whole = mpviz.Problem(np.eye(3) * (seed % 3 > 0), np.zeros(3), C, A, np.ones(6), F, theta_min=-2, theta_max=2)
    for problem, at in ((whole, random.integers(-1, 2, 4)), (smooth_problem(seed, 3), random.uniform(-0.3, 0.3, 3))):
        axes = random.permutation(len(at))[: 1 + (seed % 4 > 0)].tolist()
        assert_the_picture_shows_what_locate_gives(mpviz.solve(problem), axes, at, 25)


@pytest.mark.parametrize(("page", "example"), EXAMPLES)
def test_on_every_page_the_area_under_the_point_is_the_one_that_the_readout_names(page, example):
    driver, random = Driver(page(), example=example), np.random.default_rng(0)
    for name, panel in list(driver.panels.items()):
        if not (figure := panel["figure"]) or "scene" in figure["layout"]:
            continue
        assert_each_name_lies_in_its_area(figure)
        if not panel["drag"] or not areas_of(figure) or figure["layout"].get("meta") == "no regions":
            continue
        low, high = np.array([figure["layout"][axis]["range"] for axis in ("xaxis", "yaxis")]).T
        for share in random.uniform(0.05, 0.95, (6, 2)):
            place = low + (high - low) * (share if figure["layout"].get("meta") != "strips" else [share[0], 0.01])
            place[1] = place[0] ** 2 if name == "merged" else place[1]
            area = driver.drag(name, *place, pixel=(1e-9, 1e-9)).state["lit"]["area"]
            shown = names_under(driver.panels[name]["figure"], place)
            assert shown == {area} or (name, shown) == ("scaled", set()), (name, place)
            assert area in driver.state["readout"] or page is HomeStorage or page is MixedInteger


def test_a_background_covers_only_its_own_part_and_a_small_one_is_named_in_the_legend():
    solution = mpviz.solve(mpviz.parse("maximize x + t y; x - y <= 1; x, y >= 0; for t in [-3, 1]"))
    (unbounded,) = (polygon for name, polygon in areas_of(regions_figure(solution, None, None)) if name == "unbounded")
    assert (unbounded[:, 0].min(), unbounded[:, 0].max()) == pytest.approx((-1, 1), abs=1e-6)
    figure = mpviz.plot(mpviz.solve(examples.switching_plant(horizon=3)))
    assert [trace.name for trace in figure.data if trace.showlegend] == ["infeasible"]
    assert figure.layout.showlegend
    assert not any("infeasible" in (trace.text or ()) for trace in figure.data)


def test_an_unbounded_set_has_no_lid_and_a_maximum_grows():
    driver = Driver(YourProblem(), text="maximize x + y; x - y <= t; x, y >= 0; for t in [0, 1]")
    assert "as high as you like" in driver.state["readout"]
    feasible, *others = driver.state["marks"]["variables"]
    layout = driver.panels["variables"]["figure"]["layout"]
    (left, right), (bottom, top) = (
        np.mean(ends) + 20 * (ends - np.mean(ends))
        for ends in np.array([layout[axis]["range"] for axis in ("xaxis", "yaxis")])
    )
    seen = shapely.LineString(np.array([feasible["x"], feasible["y"]]).T).intersection(
        shapely.box(left, bottom, right, top)
    )
    x, y = shapely.get_coordinates(shapely.segmentize(seen, 0.1)).T
    assert np.abs([x, y, x - y - 0.5]).min(axis=0).max() < 1e-9
    (arrow,) = (mark for mark in others if mark.get("arrow"))
    assert np.diff(arrow["x"]) == pytest.approx(np.diff(arrow["y"]))
    assert np.diff(arrow["x"]) > 0


def test_the_nearest_point_is_drawn_to_scale_with_its_target_and_balanced_arrows():
    driver = Driver(YourProblem(), p0=2.5, p1=-0.5)
    for panel in ("regions", "variables"):
        up = driver.panels[panel]["figure"]["layout"]["yaxis"]
        assert (up["scaleanchor"], up["scaleratio"]) == ("x", 1)
    marks = driver.state["marks"]["variables"]
    (target,) = (mark for mark in marks if mark.get("marker", {}).get("symbol") == "diamond")
    assert target["x"] + target["y"] == pytest.approx([2.5, -0.5])
    assert [mark["label"] for mark in marks if "label" in mark] == ["x ≥ 0", "y ≥ 0", "slope"]
    pull, *pushes = (np.diff([mark["x"], mark["y"]]).ravel() for mark in marks if mark.get("arrow"))
    assert pull / np.linalg.norm(pull) == pytest.approx(np.array([1, -1]) / 2**0.5)
    assert len(pushes) == 2
    assert sum(pushes) == pytest.approx(-pull)


@pytest.mark.parametrize("source", ["typed", "cvxpy"])
def test_a_lasso_says_which_weights_are_zero(source):
    import cvxpy as cp

    problem = mpviz.parse("min (a - 1)^2 + (b - 3)^2 + (c + 2)^2 + λ(|a| + |b| + |c|); for λ in [0, 8]")
    if source == "cvxpy":
        a, b, c, penalty = *(cp.Variable(name=name) for name in "abc"), cp.Parameter(nonneg=True)
        cost = (a - 1) ** 2 + (b - 3) ** 2 + (c + 2) ** 2 + penalty * cp.norm1(cp.hstack([a, b, c]))
        problem = mpviz.from_cvxpy(cp.Problem(cp.Minimize(cost)), {penalty: (0, 8)})
    view = mpviz.explore(problem, at=[5])
    picture = view._session.snapshot()
    view.close()
    shown = picture["readout"] + picture["statement"] + view.solution._repr_html_()
    assert re.findall(r">(\w) is zero<", picture["readout"]) == ["a", "c"]
    assert "|a|" in shown
    assert not re.search("≤|≥|active constraint", shown)


def test_a_helper_variable_gets_no_axis():
    driver = Driver(YourProblem(), text="minimize (x - θ)^2 + λ|x|  subject to  x <= 2  for θ in [-3, 3], λ in [0, 4]")
    assert list(driver.panels) == ["regions", "surface"]


def test_mixed_integer_says_merged_only_when_it_is_and_opens_on_a_gain():
    driver = Driver(MixedInteger())
    assert "no overlap is left" in driver.panels["merged"]["title"]
    assert driver.read("operations") < 0.85 * driver.read("unmerged")
    assert "θ ≥ 0?" in driver.panels["trees"]["figure"]["data"][-1]["text"]
    assert driver.set(rounds=0).panels["merged"]["title"] == "Lifted: 4 layers still overlap"
    assert len(names_under(driver.panels["merged"]["figure"], (0.1, 1))) == 4


def test_a_link_of_the_first_release_still_opens_on_the_two_parabolas():
    assert Driver(MixedInteger(), p0=1.5, offset=2).read("cost") == 4.25
    dragged = Driver(MixedInteger()).set(p0=1.5)
    assert Driver(MixedInteger(), **dragged.state["chosen"]).read("cost") == dragged.read("cost") == 0


def test_units_keep_their_colours_when_one_is_edited_or_removed():
    def colours():
        lines = {
            trace["name"]: trace["line"]["color"]
            for trace in driver.panels["marginal"]["figure"]["data"]
            if "name" in trace
        }
        areas = {
            trace["meta"][0]: trace["fillcolor"]
            for trace in driver.panels["stack"]["figure"]["data"]
            if "fillcolor" in trace
        }
        assert lines == areas
        return lines

    driver = Driver(Dispatch())
    before = colours()
    driver.set(**{"u1.beta": 0})
    assert list(colours()) != list(before)
    assert colours() == before
    driver.send("press", key="remove")
    assert colours().items() < before.items()


@pytest.mark.parametrize(
    ("page", "chosen"),
    [
        (HomeStorage, {"capacity": 0}),
        (HomeStorage, {"power": 0, "p0": 3.3}),
        (
            YourProblem,
            {"text": "min (x - 0.3s - 0.7t)^2 + (y + x/3 - t/7)^2; for s in [-1, 3], t in [0, 7]", "p0": 0.7},
        ),
        (
            YourProblem,
            {"text": "min (x - s/3)^2 + (y - t/7)^2 + (x - y - s/3 + t/7)^2; x <= 9; for s in [1, 3], t in [0, 7]"},
        ),
    ],
)
def test_round_off_is_not_shown(page, chosen):
    picture = Stage.solved(page(), chosen | {"sensitivity": 1}).picture()
    assert not re.search("10⁻¹[⁰-⁹¹²³]", picture["readout"] + "".join(picture["markups"].values()))
    assert ("saves <b>0</b>" if page is HomeStorage else 'data-read="cost">0<') in picture["readout"]


def test_long_names_do_not_run_together():
    statement = Driver(YourProblem(), example="Mean-variance frontier").state["statement"]
    assert "<i>estate</i>·<i>stocks</i>" in statement
    assert "</i>\u202f<i>" not in statement


def test_regions_that_are_single_points_are_drawn_and_not_called_infeasible():
    coins = mpviz.parse("minimize x + y; 2x + 3y = t; 0 <= x, y <= 4; integer x, y; for t in [0, 10]")
    crates = mpviz.parse("maximize x; 5x <= t; 0 <= x <= 2; integer x; for t in [0, 10]")
    fewest = {(t, -(-t // 3)) for t in range(11) if t != 1}
    for problem, expected in ((coins, fewest), (crates, {(10, 2)})):
        traces = mpviz.figures.value(mpviz.solve(problem)).data
        (dots,) = (trace for trace in traces if trace.mode == "markers")
        assert {(round(x, 6), round(y, 6)) for x, y in zip(dots.x, dots.y, strict=True)} == expected
        assert not any("infeasible" in trace.text for trace in traces if trace.mode == "text")


def test_regions_that_are_lines_show_in_the_surface():
    problem = mpviz.parse("minimize s x; 2x = t; 0 <= x <= 4; integer x; for t in [0, 5], s in [1, 2]")
    curves = [trace for trace in mpviz.figures.value(mpviz.solve(problem)).data if trace.type == "scatter3d"]
    assert len(curves) == 3
    for curve in curves:
        assert curve.z == pytest.approx(np.multiply(curve.x, curve.y) / 2, abs=1e-6)
