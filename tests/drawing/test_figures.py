import subprocess
import sys
import time

import numpy as np
import pytest
import shapely

import mpviz
from mpviz.drawing.colours import Colours
from mpviz.drawing.cuts import Cut
from mpviz.drawing.variables import contours
from mpviz.topics.mixed import winners
from mpviz.topics.scaled.figures import cone_and_box
from tests.problems import smooth_problem


@pytest.mark.parametrize("seed", range(5))
def test_the_picture_shows_the_region_that_evaluation_finds(seed):
    solution = mpviz.solve(smooth_problem(seed, 3))
    cut = Cut.of(solution, axes=(2, 0), at=[0, 0.2, 0])
    assert solution.locate(cut.points(cut.areas_and_centres[1])).tolist() == cut.indices
    drawn = [shapely.Polygon(polygon) for polygon in cut.unit_polygons]
    for first, one in enumerate(drawn):
        for second, other in enumerate(drawn[:first]):
            if one.buffer(1e-9).intersection(other).length > 1e-3:
                assert cut.colours[first] != cut.colours[second]


def test_an_active_set_keeps_its_colour_when_the_problem_changes():
    colours = Colours()
    cuts = [Cut.of(mpviz.solve(mpviz.examples.pull_into_a_corner(pull)), colours=colours) for pull in (1.5, 2.6)]
    before, after = (
        {cut.solution.regions[i].active: c for i, c in zip(cut.indices, cut.colours, strict=True)} for cut in cuts
    )
    assert before.keys() != after.keys()
    assert all(after[active] == before[active] for active in before.keys() & after.keys())


def test_infeasible_and_unbounded_parts_are_labelled_where_they_are():
    problem = mpviz.Problem(c=[0], C=[[1, 0]], A=[[-1], [0]], b=[0, 0], F=[[0, 0], [0, 1]], theta_min=-1, theta_max=1)
    cut = Cut.of(mpviz.solve(problem))
    assert list(cut.backgrounds) == ["infeasible", "unbounded"]
    assert [cut.solution.status(cut.points(spot)) for _, spot in cut.backgrounds.values()] == list(cut.backgrounds)


def test_what_the_box_wastes():
    cone = (100 - 1 / 16) / 2 * 4
    box = (10 - 0.25) * (120 - 2)
    assert cone_and_box(Cut.of(mpviz.solve(mpviz.examples.home_storage())))[2] == pytest.approx(1 - cone / box)


@pytest.mark.parametrize("Q", [[[2, 1], [1, 3]], [[1, 1], [1, 1]], [[0, 0], [0, 1]], None])
def test_the_bold_contour_has_the_cost_of_the_optimum(Q):
    problem = mpviz.Problem(Q=Q, c=[1, -2], theta_min=0, theta_max=1)
    x, point = np.array([0.3, 0.1]), np.zeros(1)
    path = contours(problem, point, x, (-np.ones(2), np.ones(2)))[-1]
    path = path[np.isfinite(path).all(axis=1)]
    assert len(path) > 30
    np.testing.assert_allclose(problem.cost(path, point), problem.cost(x, point), atol=1e-8)


def test_public_figures_are_plotly_figures_with_named_axes():
    solution = mpviz.solve(mpviz.examples.home_storage())
    assert mpviz.plot(solution).layout.xaxis.title.text == "k (cent/kWh per kW)"
    assert mpviz.figures.scaled_regions(solution, box=True).layout.xaxis.title.text == "k′ = 1/k"
    mesh = mpviz.figures.value(solution).data[0]
    np.testing.assert_allclose(mesh.z, solution.value(np.column_stack([mesh.x, mesh.y])))
    with pytest.raises(mpviz.InputError, match="axes"):
        mpviz.figures.regions(solution, axes=[0, 5])


def test_importing_and_solving_load_no_heavy_library():
    code = "import sys, mpviz; mpviz.solve(mpviz.examples.home_storage()); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"cvxpy", "scipy.optimize", "plotly", "ipywidgets", "anywidget"} & set(loaded)


def test_the_limit_on_drawing_counts_work_and_not_waiting(monkeypatch):
    with pytest.raises(mpviz.InputError, match="more than the limit of 0 s"):
        Cut.of(mpviz.solve(mpviz.examples.switching_plant(3)), seconds=0)
    usual = winners.contenders
    monkeypatch.setattr(winners, "contenders", lambda *arguments: time.sleep(1.1) or usual(*arguments))
    assert set(Cut.of(mpviz.solve(mpviz.examples.crossing_parabolas()), seconds=1).indices) == {0, 1}
