import cvxpy as cp
import pytest
from sklearn.datasets import load_diabetes
from sklearn.linear_model import Lasso

import mpviz
from mpviz import examples
from tests.browser.harness import Visitor
from tests.problems import HOSTILE_NAMES, with_hostile_names

CLAMP = "minimize (x - t)^2\nx <= 1\nfor t in [0, 3]"


def write(visitor, text):
    area = visitor.control("text").locator("textarea")
    area.fill(text)
    area.blur()
    visitor.settle()
    return area


def test_typed_text_survives_an_error_and_a_reload(visitor):
    write(visitor.open("page=your-problem"), CLAMP)
    assert visitor.type("p0", 3).read("cost") == 4
    faulty = CLAMP.replace("<= 1", "<= 1 ?")
    area = write(visitor, faulty)
    assert "Line 2, column 8" in visitor.control("text").locator(".mp-error").inner_text()
    assert visitor.read("cost") == 4
    visitor.tab.wait_for_url(lambda url: "%3F" in url)
    visitor.tab.reload()
    visitor.control("text").locator(".mp-error mark").wait_for()
    assert area.input_value() == faulty


def test_an_example_opens_as_text_and_figures_download(visitor):
    cost = visitor.open("page=two-spaces").read("cost")
    visitor.page.get_by_text("Edit as text").click()
    assert "right wall:" in visitor.settle().control("text").locator("textarea").input_value()
    assert visitor.type("p0", 0.9).type("p1", 1.5).read("cost") == cost
    visitor.page.locator("summary", has_text="Download").click()
    for label, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG"), ("solution.c", b"/* An explicit")):
        with visitor.tab.expect_download() as download:
            visitor.page.get_by_role("button", name=label).first.click()
        assert download.value.path().read_bytes().startswith(start)


def assert_names_are_text(visitor):
    assert visitor.page.locator("b:text-is('bold'), img:not(.mp-poster)").count() == 0
    assert HOSTILE_NAMES[0] in visitor.panel("regions").locator(".xtitle").text_content()
    assert HOSTILE_NAMES[1] in visitor.page.locator(".mp-readout").inner_text()


def test_an_uploaded_solution_keeps_its_names_as_text(visitor, tmp_path):
    mpviz.save(mpviz.solve(with_hostile_names()), tmp_path / "mine.json")
    assert_names_are_text(visitor.open("page=your-problem").upload("file", tmp_path / "mine.json"))


@pytest.mark.parametrize(
    ("build", "panel", "target"),
    [
        (with_hostile_names, "regions", (-0.6, -0.5)),
        (examples.switching_plant, "regions", (-1, 3)),
        (examples.risk_and_return, "regions", (3, 6)),
        (examples.invariancy_regions, "regions", (-2, -1)),
        (examples.five_plants, "cost", (1500,)),
    ],
)
@pytest.mark.usefixtures("flat")
def test_the_exported_page_follows_a_drag_from_disk(browser, tmp_path, build, panel, target):
    solution = mpviz.solve(build())
    mpviz.save(solution, tmp_path / "page.html")
    visitor = Visitor(browser, (tmp_path / "page.html").as_uri(), offline=True).open().drag(panel, *target)
    point = [visitor.value(key) for key in (["p0", "p1"] if len(target) == 2 else ["demand"])]
    assert point == pytest.approx(target, rel=0.05)
    assert visitor.read("cost") == pytest.approx(solution.value(point), rel=1e-5)
    if build is examples.invariancy_regions:
        assert visitor.text("partition") == solution.partition(point)
    else:
        first = visitor.read("input" if build is examples.switching_plant else "x0")
        assert first == pytest.approx(solution.x(point)[0], rel=5e-4, abs=1e-9)  # it has four digits
    if build is with_hostile_names:
        assert_names_are_text(visitor)
    visitor.close()
    assert visitor.faults == []


@pytest.mark.parametrize("solved", [False, True], ids=["problem", "solution"])
def test_an_uploaded_lasso_shows_scikit_learns_coefficients(visitor, tmp_path, solved):
    X, y = load_diabetes(return_X_y=True, scaled=False)
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    weights, intercept = cp.Variable(10, name="w"), cp.Variable(name="intercept")
    penalty = cp.Parameter(nonneg=True, name="alpha")
    cost = cp.sum_squares(X @ weights + intercept - y) / (2 * len(y)) + penalty * cp.norm1(weights)
    problem = mpviz.from_cvxpy(cp.Problem(cp.Minimize(cost)), {penalty: (0, 50)})
    mpviz.save(mpviz.solve(problem) if solved else problem, tmp_path / "lasso.json")
    visitor.open("page=your-problem").upload("file", tmp_path / "lasso.json")
    for target in (1.5, 12):
        alpha = visitor.drag("paths", target).value("p0")
        assert alpha == pytest.approx(target, abs=0.5)
        fit = Lasso(alpha, tol=1e-12, max_iter=100_000).fit(X, y)
        lines = visitor.page.locator(".mp-readout .mp-math", has_text="=").all_inner_texts()[:11]
        shown = [float(line.split("=")[-1].replace("−", "-")) for line in lines]
        assert shown == pytest.approx([*fit.coef_, fit.intercept_], rel=1e-3, abs=1e-9)
    visitor.page.get_by_text("agrees with cvxpy").wait_for()
