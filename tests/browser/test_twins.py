"""What the browser works out by itself is what Python does."""

import json
from functools import partial

import numpy as np
import pytest
import shapely

import mpviz
from mpviz import examples
from mpviz.dashboard.assets import linked_script
from mpviz.dashboard.form import Form
from mpviz.dashboard.recordings import Stage
from mpviz.dashboard.request import Request
from mpviz.drawing.cuts import Cut, view_window
from mpviz.drawing.labels import areas_of
from mpviz.modelling.questions import judge
from mpviz.notation.formulas import number
from mpviz.pages import all_pages, stage_of
from mpviz.topics.control.page import ROOM, Control
from mpviz.topics.network.page import NetworkPage
from tests.dashboard.test_explanations import words
from tests.drawing.test_pictures_that_could_mislead import ON_A_BORDER
from tests.problems import scaled_problem, smooth_problem
from tests.topics.network.cases import as_file, congested, tables_of

LP = "maximize p x + 5y; x + 3y <= s; 2x + 2y <= 16; x, y >= 0; for p in [0, 8], s in [-3, 30]"
UNBOUNDED = "maximize x + t y; x - y <= 1; 0 <= x <= s; y >= 0; for t in [-3, 1], s in [-1, 2]"
FAR_OFF = "minimize 1e-6 (x - a)^2 + 1e4 (y - b)^2; x + 1e5 y <= 2e6; y >= 0; for a in [1e6, 3e6], b in [-1e-2, 9]"
CONFLICTS = "min x^2 + y^2; x - y >= s; x + y = t; x <= 1; y >= -1; for s in [-3, 3], t in [-3, 3]"
PIECES = {0: [(0, 0), (40, 400), (90, 1400)]}
KINDS = {
    "QP": lambda: smooth_problem(2),
    "three parameters": lambda: smooth_problem(7, 3),
    "LP": lambda: mpviz.parse(LP),
    "far from unit size": lambda: mpviz.parse(FAR_OFF),
    "scaled": lambda: scaled_problem(1, 1),
    "household": examples.home_storage,
    "controller": lambda: examples.double_integrator(horizon=5),
    "mixed-integer": lambda: examples.switching_plant(horizon=2),
    "costs that cross": examples.crossing_parabolas,
    "fleet": examples.five_plants,
    "fleet with ties": examples.linear_costs_and_ties,
    "fleet with pieces": lambda: mpviz.Fleet(
        beta=[0, 12, 15], gamma=[0, 0.05, 0.1], p_max=[90, 60, np.inf], pieces=PIECES
    ),
    "bi-parametric": examples.invariancy_regions,
    "bi-parametric LP": lambda: examples.invariancy_regions(curvature=0),
}
VIEWS = [
    *((type(page), {}) for page in all_pages()),
    (partial(NetworkPage, mpviz.read_network(as_file(congested(tables_of("case14"))))), {}),
    *(
        (type(page), chosen)
        for page in all_pages()
        for chosen in {
            "two-spaces": [{"example": "Risk and return", "box": True}],
            "dispatch": [{"example": "1,000 units (section 5.2)"}],
            "invariancy": [{"rays": True}, {"example": "A small portfolio"}],
            "algorithms": [{"example": "Facets do not match", "other": "Artificial cuts"}],
            "control": [
                {"example": "A plant with two modes"},
                {"horizon": 1},
                {"horizon": 2, "soft_weight": 9, "norm": "1-norm"},
            ],
            "network": [{"example": "Three buses"}, {"parameters": "The total demand", "l6.in_service": 0}],
            "home-storage": [{"efficiency": 85, "own_export": True, "solar_size": 2}],
            "mixed-integer": [
                {"example": "A plant with two modes", "rounds": 1},
                {"example": "A whole number of trucks"},
            ],
            "your-problem": [
                {"example": "Lasso path"},
                {"example": "A start-up cost"},
                {"text": UNBOUNDED},
                {"text": LP},
                {"text": CONFLICTS},
            ],
        }.get(page.key, ())
    ),
]
OVERLAYS = """([recording, choices]) => {
    const sheet = new mpviz$sheet.Sheet(recording.sheet);
    return JSON.stringify(choices.map((chosen) => sheet.overlay({ ...sheet.settled(chosen), ...recording.scenery })));
}"""
CHANGES = """([recording, drags]) => {
    const sheet = new mpviz$sheet.Sheet(recording.sheet), given = { ...recording.values, ...recording.scenery };
    return drags.map(([name, pointer, pixel]) => sheet.fill(sheet.template.drags[name], { ...given, pointer, pixel }));
}"""
OPTIMA = """([recording, choices]) => {
    const sheet = new mpviz$sheet.Sheet(recording.sheet), firsts = {};
    sheet.data.cells.forEach(([, operation], place) => (firsts[operation] ??= { $cell: [place] }));
    const { locate, x, value, multipliers, at, outputs } = firsts;
    const wanted = { locate, x, value, multipliers, at, outputs };
    return JSON.stringify(choices.map((chosen) => sheet.fill(wanted, { ...chosen, ...recording.scenery })));
}"""
POINTING = """([recording, pairs]) => {
    const sheet = new mpviz$sheet.Sheet(recording.sheet);
    return JSON.stringify(pairs.map((pair) => sheet.fill(sheet.template.pointing, { ...recording.scenery, ...pair })));
}"""
SLICES = """([recording, chosen]) => {
    const sheet = new mpviz$sheet.Sheet(recording.sheet), given = { ...sheet.settled(chosen), ...recording.scenery };
    return JSON.stringify(Object.fromEntries(Object.entries(sheet.template.sketches).map(([name, template]) => {
        const sketch = sheet.fill(template, given), colours = sketch.slicer.recoloured(sketch, given.colours);
        const figure = sketch.slicer.figure(sketch, recording.panels[name].figure, colours);
        return [name, { figure, colours, parts: sketch.slicer.sliceOf(sketch).shown }];
    })));
}"""


@pytest.fixture(scope="module")
def run(browser):
    tab = browser.new_page()
    tab.add_script_tag(content=linked_script("sheet.js", "questions.js"))

    def evaluate(script, *arguments):
        result = tab.evaluate(f"text => ({script})(JSON.parse(text))", json.dumps(arguments, allow_nan=False))
        return json.loads(result) if isinstance(result, str) else result

    yield evaluate
    tab.close()


def points_with_borders(solution, lower, upper, count):
    """A third lie anywhere, a third on a border, and the rest on a corner or a few digits off a border."""
    random, size = np.random.default_rng(0), len(lower)
    points = random.uniform(lower, upper, (count, size))
    for place, point in enumerate(points[count // 3 :]):
        if (index := solution.locate(point)) < 0:
            continue
        region = solution.regions[index]
        steps = np.diag(upper - lower)
        for _ in range(2 if place % 4 == 1 else 1):
            along = random.normal(size=steps.shape[1]) @ steps.T
            slopes = region.A @ along
            if len(rows := np.flatnonzero(slopes > 1e-9 * np.abs(region.A) @ np.abs(along))):
                room = (region.b - region.A @ point)[rows] / slopes[rows]
                point += room.min() * along
                normal = region.A[rows[room.argmin()]] @ steps
                steps = steps @ (np.eye(size) - np.outer(normal, normal) / (normal @ normal)) if size > 1 else steps
        if place % 4 == 3:
            point += random.choice([-1, 1]) * 10.0 ** random.integers(-10, -4) * (upper - lower)
    return points.clip(lower, upper)


def point_controls(recording):
    controls = {control["key"]: control for control in recording["controls"]}
    keys = [key for key in ("demand", *(f"p{index}" for index in range(9))) if key in controls]
    return keys, *(np.array([controls[key][end] for key in keys]) for end in ("low", "high"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_numbers_are_pythons_at_a_thousand_points_with_borders(run, kind):
    solution = mpviz.solve(KINDS[kind]())
    stage = stage_of(solution, Request())
    keys, lower, upper = point_controls(recording := stage.recording())
    points = points_with_borders(solution, lower, upper, 1000)
    found = run(OPTIMA, recording, [dict(zip(keys, point.tolist(), strict=True)) for point in points])
    indices, x, values = solution.locate(points), solution.x(points), solution.value(points)
    inside = np.flatnonzero(indices >= 0)
    assert len(inside) > 300

    def agree(browsers, pythons):
        pythons = np.array(pythons)
        size = np.nanmax(np.abs(pythons), axis=0)
        np.testing.assert_array_less(
            np.nan_to_num(np.abs(np.array(browsers, dtype=float) - pythons) - 1e-9 * size), 1e-12
        )
        assert np.array_equal(np.isnan(np.array(browsers, dtype=float)), np.isnan(pythons))

    if isinstance(solution.problem, mpviz.Fleet):
        assert [one["at"]["index"] for one in found] == indices.tolist()
        agree(
            [(one["at"]["cost"], one["at"]["price"]) for one in found],
            np.column_stack([values, solution.price(points)]),
        )
        agree([one["outputs"] for one in found], x[:, stage.view.curves.shown_units])
        return
    agree([one["value"] for one in found], values)
    if isinstance(solution.problem, mpviz.BiParametricProblem):
        letters = solution.partition(points)
        assert [one["at"] and one["at"]["letters"] for one in found] == letters
        assert set(letters) >= {one.partition for one in (*solution.lines, *solution.points)}
        shown = np.array([[[letter == side for letter in letters[i]] for side in "BN"] for i in inside])
        agree([found[i]["at"]["values"] for i in inside], np.stack([x, solution.s(points)], axis=1)[inside] * shown)
        return
    assert [-1 if one["locate"] is None else one["locate"] for one in found] == indices.tolist()
    assert (np.bincount(solution.locator.holders(points)[0]) > 1).sum() > 50
    agree([one["x"] for one in found], x[:, : stage.view.shown_variables])
    multipliers = solution.multipliers(points)
    listed = [multipliers[i, stage.view.regions.listed_rows(solution.regions[indices[i]])] for i in inside]
    agree(np.concatenate([found[i]["multipliers"] for i in inside]), np.concatenate(listed))


def assert_alike(browsers, pythons, where):
    if isinstance(pythons, dict):
        assert browsers.keys() == pythons.keys(), where
        for key in pythons:
            assert_alike(browsers[key], pythons[key], (*where, key))
    elif isinstance(pythons, list):
        assert len(browsers) == len(pythons), where
        for browser, python in zip(browsers, pythons, strict=True):
            assert_alike(browser, python, where)
    else:
        assert browsers == (pytest.approx(pythons, abs=1e-8) if isinstance(pythons, float) else pythons), where


def as_shapes(marks):
    """Paths of the variable plane may start at any corner and run either way."""

    shapes = []
    for mark in marks:
        corners = np.array([mark["x"], mark["y"]], dtype=float).T
        runs = (
            run[~np.isnan(run).any(axis=1)] for run in np.split(corners, np.flatnonzero(np.isnan(corners).any(axis=1)))
        )
        shapes.append(shapely.MultiLineString([np.vstack([run, run[-1:]]) for run in runs if len(run)]))
    return shapes


@pytest.mark.parametrize(("page", "chosen"), VIEWS, ids=lambda part: getattr(part, "key", None) or str(part)[:40])
def test_marks_sentences_and_drags_are_pythons(run, page, chosen):
    stage, random = Stage.solved(page(), chosen), np.random.default_rng(1)
    keys, lower, upper = point_controls(recording := stage.recording())
    limits, drags, choices = recording["sheet"]["controls"], [], []
    for name, panel in recording["panels"].items():
        if panel["drag"]:
            spans = np.array([panel["figure"]["layout"][axis]["range"] for axis in ("xaxis", "yaxis")])
            pixel = (np.abs(spans[:, 1] - spans[:, 0]) / 150).tolist()
            drags += [(name, (spans[:, 0] + random.random(2) * np.diff(spans)[:, 0]).tolist(), pixel) for _ in range(8)]
    changes = [stage.view.drag(*drag) for drag in drags]
    assert_alike(run(CHANGES, recording, drags), changes, ("drags",))
    for place, point in enumerate(random.uniform(lower, upper, (12, len(keys))).tolist()):
        others = {key: int(random.integers(limits[key]["high"] + 1)) for key in ("step", "angle") if key in limits}
        pin = {"pin0": 1.5, "pin1": 8.0} if place % 2 and "pin0" in limits else {}
        others |= {"sensitivity": place % 3} | ({"tour": place % 5} if "tour" in limits else {})
        choices.append(dict(zip(keys, point, strict=True)) | others | pin)
    choices += [{key: value for key, value in change.items() if value is not None} for change in changes[::3]]
    for choice, overlay in zip(choices, run(OVERLAYS, recording, choices), strict=True):
        stage.view.read(Form(chosen | choice))
        expected = stage.view.overlay()
        assert overlay["readout"] == "".join(expected.readout), choice
        assert [overlay[part] for part in ("markups", "labels", "lit")] == [
            expected.markups,
            expected.labels,
            expected.lit,
        ]
        if "variables" in expected.marks:
            size = np.ptp(stage.view.given["window"], axis=0).max()
            both = [marks.pop("variables") for marks in (overlay["marks"], expected.marks)]
            assert_alike(*([{**mark, "x": 0, "y": 0} for mark in marks] for marks in both), (choice,))
            shapes = map(as_shapes, both)
            for browsers, pythons in zip(*shapes, strict=True):
                assert browsers.is_empty == pythons.is_empty
                assert browsers.is_empty or browsers.hausdorff_distance(pythons) < 0.003 * size
        assert_alike(overlay["marks"], expected.marks, (choice,))


@pytest.mark.parametrize(("page", "chosen"), VIEWS, ids=lambda part: getattr(part, "key", None) or str(part)[:40])
def test_what_is_pointed_at_is_explained_as_in_python(run, page, chosen):
    recording = (stage := Stage.solved(page(), chosen)).recording()
    figures = [panel["figure"] for panel in recording["panels"].values() if panel["figure"]]
    names = sorted({name for figure in figures for name, _ in areas_of(figure)})[-12:]
    pairs = [{"pointed": one, "beyond": other} for one in names for other in names if one != other]
    following, view = stage.view.following, stage.view
    if following.template.pointing:
        expected = [following.sheet.fill(following.template.pointing, view.given | pair) for pair in pairs]
        assert run(POINTING, recording, pairs) == expected
        assert any(one["border"] for one in expected)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "fleet" not in kind])
def test_on_and_near_borders_the_reasons_are_pythons(run, kind):
    solution = mpviz.solve(KINDS[kind]())
    keys, lower, upper = point_controls(recording := (stage := stage_of(solution, Request())).recording())
    choices = [
        dict(zip(keys, point, strict=True)) for point in points_with_borders(solution, lower, upper, 24).tolist()
    ]
    for choice, overlay in zip(choices, run(OVERLAYS, recording, choices), strict=True):
        stage.view.read(Form(choice))
        assert words(overlay["markups"]["nearest"]) == words(stage.view.overlay().markups["nearest"]), choice


def test_a_sketch_along_a_border_has_no_overlaps(run):
    solution = mpviz.solve(mpviz.parse(ON_A_BORDER))
    parts = run(SLICES, stage_of(solution, Request()).recording(), {"p2": 2, "p3": 0})["regions"]["parts"]
    polygons = [shapely.Polygon(part["polygon"]) for part in parts]
    assert sum(polygon.area for polygon in polygons) == pytest.approx(1)
    middles = Cut.of(solution, at=[0, 0, 2, 0]).points(shapely.get_coordinates(shapely.centroid(polygons)))
    assert solution.locate(middles).tolist() == [part["index"] for part in parts]


@pytest.mark.parametrize(
    ("problem", "axes"),
    [
        (lambda: smooth_problem(7, 3), (2, 0)),
        (lambda: smooth_problem(7, 3), (1,)),
        (lambda: scaled_problem(2, 2), None),
        (lambda: examples.dc_dc_converter(horizon=1), None),
        (lambda: examples.switching_plant(horizon=2), (0,)),
    ],
)
def test_a_sketched_slice_has_the_regions_that_python_finds_there(run, problem, axes):

    solution, random = mpviz.solve(problem()), np.random.default_rng(2)
    stage = stage_of(solution, Request(axes=axes))
    recording, (lower, upper) = stage.recording(), view_window(solution)
    point = lower + random.uniform(0.35, 0.65, len(lower)) * (upper - lower)
    sketches = run(SLICES, recording, {f"p{index}": value for index, value in enumerate(point.tolist())})
    assert len(sketches) >= 2
    cut, parts = Cut.of(solution, stage.view.axes, point), next(iter(sketches.values()))["parts"]
    polygons = [shapely.Polygon(part["polygon"]) for part in parts]
    assert sum(polygon.area for polygon in polygons) == pytest.approx(cut.areas_and_centres[0].sum(), abs=0.005)
    middles = cut.points(shapely.get_coordinates(shapely.centroid(polygons)))
    assert solution.locate(middles).tolist() == [part["index"] for part in parts] != []
    for name, sketch in sketches.items():
        if name == "surface":
            (mesh,) = sketch["figure"]["data"]
            places = np.tile(point, (len(mesh["z"]), 1))
            places[:, list(cut.axes)] = np.column_stack([mesh["x"], mesh["y"]])
            assert mesh["z"] == pytest.approx(solution.value(places), abs=1e-8)
    if not solution.problem.binary:
        colours = [next(iter(sketches.values()))["colours"][part["index"]] for part in parts]
        touching = shapely.STRtree(polygons).query(shapely.buffer(polygons, 1e-9), "intersects").T
        assert all(colours[one] != colours[other] for one, other in touching if one != other)


def test_numbers_are_written_as_python_writes_them(run):
    random = np.random.default_rng(3)
    values = [*random.normal(size=300) * 10.0 ** random.integers(-12, 14, 300), *random.integers(-9999, 9999, 300) / 64]
    values += [
        0.0,
        -0.0,
        0.5,
        2.5,
        998.5,
        999.5,
        99998.5,
        99999.5,
        999999999.7,
        1e9,
        0.0001,
        0.00009999999,
        1e-300,
        1e300,
    ]
    cases = [(float(value), digits) for value in values for digits in (3, 4, 5, 6, 8)]
    written = run("([cases]) => cases.map(([value, digits]) => mpviz$arithmetic.written(value, digits))", cases)
    assert written == [number(*case) for case in cases]


def test_round_off_does_not_decide_which_way_a_half_is_rounded(run):
    for half in (23.9735, -0.123455, 1.03125, 123456.5):
        values = [half * (1 + noise) for noise in (-2e-14, 0, 2e-14)]
        written = run("([values]) => values.map(value => mpviz$arithmetic.written(value, 5))", values)
        assert len({*written, *map(number, values)}) == 1


def test_a_loop_carries_its_reference_and_last_input_as_pythons_does(run):
    stage = Stage.solved(Control(), chosen := {"example": ROOM})
    choices = [{"p0": 8, "p1": 24, "p2": 0.5}, {"p0": 27, "p1": 15, "p2": 3.5}]
    for choice, overlay in zip(choices, run(OVERLAYS, stage.recording(), choices), strict=True):
        stage.view.read(Form(chosen | choice))
        assert_alike(overlay["marks"], stage.view.overlay().marks, (choice,))


def test_answers_are_judged_as_python_judges_them(run):
    typed = ["1.5", "3/2", "1,5", " 6 / 4 ", "1.51", "1.6", "−(−1.5)", "3*0.5", "3×½", "15e-1", "2^-1 + 1", "2² − 2.5"]
    typed += ["3(1 - .5)", "", "x", "1.5 apples", "1/0", "(1.5", "-1.5", "-2^2 + 5.5"]
    for expected, answers in ((1.5, typed), (0, ["0", "1e-12", "0.001"]), ("BBN", [" bbn ", "B B N.", "BNN", ""])):
        question = mpviz.question("?", expected, hint="Look again.").question
        verdicts = run("([typed, asked]) => typed.map((one) => mpviz$questions.judge(one, asked))", answers, question)
        assert dict(zip(answers, verdicts, strict=True)) == {
            one: judge(one, expected, "Look again.", 0.01) for one in answers
        }
