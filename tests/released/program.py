"""A user's program, written from the README, the manual and the lessons of release 0.1.0.

It must keep working, so do not adapt it to a change in mpviz. Each section takes an empty folder and returns what it
got. What the manual leaves open is not returned: the order of regions, the scale of their rows, the wording of
messages, and times.

With the release on PYTHONPATH, `python tests/released/program.py > tests/released/expected.json` records the results.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import runpy
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import cvxpy as cp
import ipywidgets
import numpy as np
import plotly.graph_objects as go
from scipy.io import savemat

import mpviz
from mpviz.io.meter import read_meter
from mpviz.io.tables import read_table

SECTIONS = {}

NAMES = """BiParametricProblem Controller Fleet Household IncompleteWarning InputError MpvizError Plant Problem
ScaledProblem Solution SolverError examples explore figures from_cvxpy load parse plot question read_meter read_table
save solve""".split()  # noqa: SIM905
FIGURES = "closed_loop control_law day marginal_costs outputs plot price regions scaled_regions value".split()  # noqa: SIM905
EXAMPLES = {
    "budget_and_appetite": [0.3, 0.2],
    "crossing_parabolas": [0.7],
    "dc_dc_converter": None,  # too slow to solve here
    "double_integrator": [-2.1, 0.7],
    "facets_do_not_match": [0.3, -0.4],
    "five_plants": [700],
    "four_state_controller": [0.03, -0.02, 0.01, 0.04],
    "home_storage": [2, 10],
    "invariancy_regions": [-2, 0.3],
    "large_fleet": [50],
    "licq_fails": [-0.9, -0.8],
    "linear_costs_and_ties": [590],
    "lp_with_ties": [0.7, 0.4],
    "pull_into_a_corner": [1.5, 0.5],
    "risk_and_return": [2, 6],
    "switching_plant": [2.1, -1.3],
    "weakly_active_constraint": [-0.7, 0.4],
}

NEAREST = """
minimize (x - θ₁)^2 + (y - θ₂)^2
subject to
  x, y >= 0
  slope: x + 2y <= 2
for θ₁ in [-1, 3], θ₂ in [-1, 3]
"""
NEAREST_POINTS = [[0.5, 0.3], [2, 1.7], [-0.5, 2.5], [2.9, -0.4], [9, 9]]
WORKSHOP = """
# a comment; a whole line may also start with % or //
maximize p chairs + 5 tables - 3 hire
subject to
  wood: chairs + 3 tables <= stock
  0 <= chairs, tables <= 4 + 2 hire
binary hire
for
  p in [0, 8] unit "€"
  0 <= stock <= 30
"""
MATPOWER_CASE = """function mpc = two_units
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 3 40 0 0 0 1 1 0 230 1 1.1 0.9;
    2 1 80 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 50 -50 1 100 1 100 10;
    2 0 0 50 -50 1 100 1 90 0;
];
mpc.gencost = [
    2 0 0 3 0.02 10 5;
    2 0 0 3 0.05 12 0;
];
"""


def section(function):
    SECTIONS[function.__name__] = lambda folder: plain(function(folder))
    return function


def plain(thing):
    """As JSON holds it, with nine digits, and with "nan" and "inf" as words."""
    if isinstance(thing, np.ndarray | np.generic):
        return plain(thing.tolist())
    if isinstance(thing, dict):
        return {str(key): plain(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [plain(value) for value in thing]
    if isinstance(thing, float):
        return float(f"{round(thing, 9):.9g}") + 0.0 if np.isfinite(thing) else str(thing)
    return thing


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def in_order(rows):
    return sorted(np.asarray(rows).tolist(), key=lambda row: np.round(row, 5).tolist())


def halfspaces(A, b):
    return in_order(np.column_stack([A, b]) / np.linalg.norm(A, axis=1, keepdims=True))


def active_sets(solution):
    return sorted(region.active for region in solution.regions)


def region_at(solution, point):
    return solution.regions[solution.locate(point)]


def answers(solution, points):
    return {"x": solution.x(points), "value": solution.value(points), "status": solution.status(points)}


def refusal(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except mpviz.InputError:
        return "InputError"
    return "accepted"


def with_warnings(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*arguments, **options)
    return result, [warning.category for warning in caught]


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def nearest():
    return mpviz.solve(mpviz.parse(NEAREST))


def cart():
    return mpviz.Controller(mpviz.Plant([[1, 1], [0, 1]], [0.5, 1]), 3, state_limits=(-5, 5), input_limits=(-1, 1))


def meter_file():
    rows = [
        f"2024-01-{day} {hour:02}:00,{1 + hour % 5},{max(0, 4 - abs(hour - 12))}"
        for day in (30, 31)
        for hour in range(24)
    ]
    return "\n".join(["time,load,solar", *rows])


@section
def imports(folder):
    """In a new interpreter, where nothing but `import mpviz` has loaded a module."""
    paths = [*NAMES, *(f"figures.{name}" for name in FIGURES), *(f"examples.{name}" for name in EXAMPLES)]
    paths += ["io.meter.read_meter", "io.meter.Meter.day", "io.tables.read_table"]
    lines = [
        "import mpviz",
        *(f"mpviz.{path}" for path in paths),
        "import mpviz.figures, mpviz.io.meter, mpviz.io.tables",
        f"from mpviz.figures import {', '.join(FIGURES)}",
        "from mpviz.io.meter import Meter",
        "from mpviz import *",
        *NAMES,
    ]
    home = Path(mpviz.__file__).parents[1]
    result = subprocess.run([sys.executable, "-c", "\n".join(lines)], cwd=home, capture_output=True, text=True)
    return {
        "exit code": result.returncode,
        "failure": result.stderr.splitlines()[-1:] if result.returncode else [],
        "same readers": [read_meter is mpviz.read_meter, read_table is mpviz.read_table],
    }


@section
def errors(folder):
    bases = {
        "MpvizError": [Exception],
        "InputError": [mpviz.MpvizError, ValueError],
        "SolverError": [mpviz.MpvizError],
        "IncompleteWarning": [UserWarning],
    }
    return {name: [issubclass(getattr(mpviz, name), base) for base in bases[name]] for name in bases} | {
        "shapes": refusal(mpviz.Problem, Q=[[1]], c=[0, 0], theta_min=0, theta_max=1),
        "strict inequality": refusal(mpviz.parse, "min x; x < θ for θ in [0, 1]"),
        "method": refusal(mpviz.solve, mpviz.parse(NEAREST), "unknown"),
        "missing file": refusal(mpviz.load, folder / "missing.json"),
        "page": refusal(mpviz.explore, "No such page"),
    }


@section
def problems(folder):
    labels = {
        "variable_names": ["u", "v", "w"],
        "parameter_names": ["p", "q"],
        "constraint_names": ["cap", "off"],
        "parameter_units": ["kW", "€"],
        "cost_unit": "€",
    }
    shared = {
        "Q": [[2, 1, 0], [0, 2, 0], [0, 0, 1]],
        "c": [1, -1, 0],
        "A": [[1, 0, 0], [0, 1, 0]],
        "b": [0.5, np.inf],
        "A_eq": [[1, 1, 1]],
        "b_eq": [1],
        "Q_theta": [[2, 0], [0, 4]],
        "c_theta": [1, 2],
        "constant": 3,
        "negated": True,
        "variable_shapes": {"pair": (2,)},
    } | labels
    general = mpviz.Problem(
        C=[[-1, 0], [0, 1], [0, 0]],
        F=[[0, 0.1], [0, 0]],
        F_eq=[[0, 1]],
        theta_min=[0, 0],
        theta_max=[np.inf, 2],
        A_theta=[[1, 1]],
        b_theta=[9],
        **shared,
    )
    scaled = mpviz.ScaledProblem(
        C=[[-1], [0], [0]], c_sigma=[0, 1, 0], sigma=(0.5, 2), sigma_index=1, theta_min=0, theta_max=8, **shared
    )
    points, found = [[0.4, 0.7], [6, 1.5], [8.5, 1.5]], {}
    for name, problem in {"general": general, "scaled": scaled}.items():
        solution = mpviz.solve(problem)
        found[name] = answers(solution, points) | {
            "multipliers": solution.multipliers(points[:2]),
            "pair": solution.variables(points[1])["pair"],
            "data": attributes(problem, "Q c C A b A_eq b_eq theta_min theta_max " + " ".join(labels)),
        }
    pinned = general.replace(theta_min=[0, 1], theta_max=[5, 1])
    return found | {"pinned": mpviz.solve(pinned).value([4, 1]), "unchanged": general.theta_max}


@section
def typed_problems(folder):
    texts = {
        "minimize (x - θ)^2 + λ|x|  subject to  x <= 2  for θ in [-3, 3], λ in [0, 4]": [1.5, 1],
        "maximize θx - x^2  subject to  x <= 1  for θ in [0, 4]": [4],
        WORKSHOP: [6, 25],
        "minimise ½x₁² + x_2**2 - theta·x1 s.t. x1 + x2 ≥ 1 and x1 in [0, 2] with θ in [0, inf)": [3],
        "min max(x, 2y) + abs(x - a)/4; x + y == b; variables y, x where 0 <= a <= 1, b in [0, 2], a + b <= 2": [
            0.5,
            1,
        ],
        '% note\nmax 3 "my x" - z unit "€"\n"my x" ≤ θ + z\nz in {0, 1}\nparameters θ in [0, 1e1]': [2],
        "min σ x^2 - θ x; x <= 1 for σ in [1, 2], θ in [0, 5]": [1.5, 2],
    }
    found = {}
    for number, (text, point) in enumerate(texts.items()):
        problem = mpviz.parse(text)
        found[number] = answers(mpviz.solve(problem), point) | {
            "scaled": isinstance(problem, mpviz.ScaledProblem),
            "names": attributes(problem, "variable_names parameter_names parameter_units cost_unit"),
            "printed and read again": mpviz.solve(mpviz.parse(str(problem))).value(point),
        }
    return found


@section
def cvxpy_models(folder):
    w, penalty = cp.Variable(2), cp.Parameter(nonneg=True)
    lasso = cp.Problem(cp.Minimize(cp.sum_squares(w - [3, -1]) / 2 + penalty * cp.norm1(w)))
    path = mpviz.solve(mpviz.from_cvxpy(lasso, ranges={penalty: (0, 4)}))

    holdings, aversion = cp.Variable(3, nonneg=True, name="h"), cp.Parameter(nonneg=True, name="γ")
    returns, risk = np.array([8, 3.5, 1]), np.array([[4, 0.12, 0], [0.12, 0.36, 0], [0, 0, 0]])
    gain = returns @ holdings - aversion * cp.quad_form(holdings, risk)
    investor = mpviz.from_cvxpy(cp.Problem(cp.Maximize(gain), [cp.sum(holdings) == 1]), ranges={aversion: (0.2, 10)})
    portfolio = mpviz.solve(investor)

    target, fixed, switch = cp.Parameter(2), cp.Parameter(value=0.4), cp.Variable(boolean=True)
    switched = cp.Problem(cp.Minimize(cp.sum_squares(w - target) + fixed * switch), [cp.norm_inf(w) <= switch])

    shift, boxed, square = cp.Parameter(), cp.Variable(2, bounds=[-1, 1]), cp.Variable((2, 2), symmetric=True)
    atoms = {
        "abs": cp.sum(cp.abs(w)),
        "maximum": cp.maximum(w[0], 2 * w[1]),
        "minimum": -cp.minimum(w[0], 2 * w[1]),
        "max and min": cp.max(w) - cp.min(w),
        "pos and neg": cp.pos(w[0]) + cp.neg(w[1]),
        "sum_largest": cp.sum_largest(w, 1),
        "square": cp.square(w[0]),
        "quad_over_lin": cp.quad_over_lin(w, 3),
        "squared norm": cp.norm(w, 2) ** 2,
        "huber": cp.sum(cp.huber(w, 0.5)),
        "bounds": cp.sum_squares(boxed - w),
        "symmetric": cp.sum_squares(square) + cp.square(square[0, 1] - w[0]),
    }
    values = {}
    for name, atom in atoms.items():
        model = cp.Problem(cp.Minimize(cp.sum_squares(w - shift * np.array([1, -2])) + atom))
        values[name] = mpviz.solve(mpviz.from_cvxpy(model, ranges={shift: (-2, 2)})).value(1.3)
    ridge = cp.Problem(cp.Minimize(cp.sum_squares(w - 1) / 2 + penalty * cp.sum_squares(w)))
    return {
        "lasso": [path.variables(0.5)[w], path.value([[0.5], [2], [3.5]])],
        "portfolio": [isinstance(investor, mpviz.ScaledProblem), portfolio.variables(2)["h"], portfolio.value(2)],
        "boolean": mpviz.solve(mpviz.from_cvxpy(switched, ranges={target: (-2, 2)})).value([[0.2, 0.1], [1.5, 0.5]]),
        "atoms": values,
        "ridge": refusal(mpviz.from_cvxpy, ridge, ranges={penalty: (0.1, 80)}),
    }


@section
def solutions(folder):
    solution = nearest()
    report = solution.verify(samples=5, seed=1)
    lp = mpviz.Problem(c=[0], C=[[1, 0]], A=[[-1], [0]], b=[0, 0], F=[[0, 0], [0, 1]], theta_min=-1, theta_max=1)
    return answers(solution, NEAREST_POINTS) | {
        "one point": answers(solution, [2, 1.7]),
        "multipliers": solution.multipliers(NEAREST_POINTS),
        "variables": dict(solution.variables([2, 1.7])),
        "located": [solution.regions[index].active for index in solution.locate(NEAREST_POINTS[:-1])],
        "not located": solution.locate([9, 9]),
        "active sets": active_sets(solution),
        "about": [isinstance(solution, mpviz.Solution), solution.complete, solution.method, solution.seconds >= 0],
        "problem": solution.problem.constraint_names[-1],
        "report": [bool(report), report.holes, report.overlaps, report.spurious],
        "small errors": [report.worst_error < 1e-6, report.worst_residual < 1e-6],
        "statuses": mpviz.solve(lp).status([[0.5, 0.5], [0.5, -0.5], [-0.5, 0.5], [2, 0]]),
        "summaries": ["<" in thing._repr_html_() for thing in (solution, solution.problem, solution.regions[0])],
    }


@section
def regions(folder):
    found, corner = {}, mpviz.solve(mpviz.examples.pull_into_a_corner())
    for name, (solution, point) in {"plain": (nearest(), [2, 1.7]), "scaled": (corner, [1.5, 0.5])}.items():
        region, points = region_at(solution, point), [point, [7, -3]]
        found[name] = attributes(region, "active basis x_formula multiplier_formula") | {
            "rows": halfspaces(region.A, region.b),
            "value_formula": region.value_formula + region.value_formula.T,
            "evaluated": [region.x(points), region.multipliers(points), region.value(points)],
        }
    return found | {"scaled rows": halfspaces(region.A_scaled, region.b_scaled)}


@section
def methods(folder):
    problem, corner, found = mpviz.parse(NEAREST), mpviz.examples.pull_into_a_corner(), {}
    for method in ("auto", "enumerate", "geometric", "cuts", "facets", "hybrid"):
        solution = mpviz.solve(problem, method, strip_width=0.2)
        found[method] = {
            "active sets": sorted(set(active_sets(solution))),
            "value": solution.value(NEAREST_POINTS),
            "complete": solution.complete,
            "has steps": len(solution.steps) > 0,
            "steps are explained": all(isinstance(step.verdict + step.reason, str) for step in solution.steps),
        }
    for method in ("direct", "transformed", "enumerate", "geometric"):
        solution = mpviz.solve(corner, method=method)
        found[f"scaled, {method}"] = [active_sets(solution), solution.value([1.5, 0.5])]
    listed = mpviz.solve(mpviz.examples.licq_fails(), "enumerate")
    steps = sorted((step.candidate, step.verdict) for step in listed.steps)
    return found | {"example 21": [active_sets(listed), listed.linear_programs, steps]}


@section
def options_of_solve(folder):
    problem, records = mpviz.parse(NEAREST), []
    whole = mpviz.solve(problem, time_limit=600, progress=records.append)
    with contextlib.redirect_stderr(io.StringIO()):
        with_bar = mpviz.solve(problem, progress=True)
    with ThreadPoolExecutor(2) as pool:
        shared = mpviz.solve(problem, executor=pool)
    part, categories = with_warnings(mpviz.solve, problem, max_regions=1)
    last = records[-1]
    return {
        "progress": [last.regions, last.pending >= 0, last.seconds >= 0, isinstance(last.stage, str)],
        "bar": active_sets(with_bar),
        "executor": [region.active for region in shared.regions] == [region.active for region in whole.regions],
        "start": active_sets(mpviz.solve(problem.replace(theta_max=[4, 4]), start=whole)),
        "limit": [part.complete, len(part.regions), mpviz.IncompleteWarning in categories],
        "beyond the limit": "not explored" in list(part.status(NEAREST_POINTS)),
    }


@section
def binary_variables(folder):
    solution, points, records = mpviz.solve(mpviz.examples.crossing_parabolas()), [0.5, 2, 2.5], []
    lookup = solution.lookup()
    unmerged = solution.lookup(merge_rounds=0, time_limit=600, progress=records.append)
    direct = mpviz.Problem(c=[-1, 1], A=[[1, -3], [1, 0]], b=[0, 0], F=[[0], [1]], theta_min=0, theta_max=4, binary=[1])
    return {
        "partitions": {
            str(plain(choice)): [solution.regions[index].choice for index in places]
            for choice, places in sorted(solution.partitions.items())
        },
        "solution": answers(solution, points),
        "lookup": answers(lookup, points)
        | attributes(lookup, "trees polyhedra stored_numbers operations merge_rounds"),
        "repr": repr(lookup),
        "same regions": np.array_equal(lookup.locate(points), solution.locate(points)),
        "multipliers": [lookup.multipliers(0.5), solution.multipliers(0.5)],
        "variables": dict(lookup.variables(2.5)),
        "verified": bool(lookup.verify(samples=3)),
        "times": [lookup.seconds >= 0, lookup.tree_seconds >= 0],
        "unmerged": [unmerged.trees, unmerged.merge_rounds, unmerged.value(points)],
        "continuous": nearest().lookup().value(NEAREST_POINTS),
        "from matrices": answers(mpviz.solve(direct), [[0.5], [2], [3.5]]),
    }


@section
def control(folder):
    controller = cart()
    law = mpviz.solve(controller)
    modes = [
        mpviz.Plant([[0.5]], [1], offset=0.1, H=[[1, 0]], h=[0], name="left"),
        mpviz.Plant(A=[[0.9]], B=[1], H=[[-1, 0]], h=[0], name="right"),
    ]
    switching = mpviz.Controller(
        modes,
        horizon=2,
        state_weight=[2],
        input_weight=0.5,
        terminal_weight=[[3]],
        state_limits=(-4, 4),
        input_limits=([[-1], [-0.5]], [[1], [0.5]]),
        start_limits=([-3], [3]),
        state_names=["level"],
        input_names=["flow"],
    )
    switched = mpviz.solve(switching)
    return {
        "regions": len(law.regions),
        "is a Problem": isinstance(controller, mpviz.Problem),
        "first input": controller.first_input(law, [[-4, 0], [0.3, 0.1]]),
        "loop": attributes(controller.simulate(law, [-4, 0], steps=4), "states inputs modes complete"),
        "lost": controller.simulate(law, [5, 5]).complete,
        "switched value": switched.value([[-2.5], [2.5]]),
        "switched loop": attributes(switching.simulate(switched.lookup(), [2.5], 2), "states inputs modes complete"),
        "input of a lookup": switching.first_input(switched.lookup(), [2.5]),
        "mode sequence": switching.mode_sequence(switched.x([2.5])),
        "names": switching.parameter_names,
    }


@section
def households(folder):
    home = mpviz.Household(
        load=[2, 1, 4, 3],
        solar=[0, 2, 1, 0],
        peak=[False, False, True, True],
        step_hours=6,
        capacity=20,
        power=2,
        floor=0.1,
        start=0.5,
        valley_price=4,
        k=(0.2, 3),
        peak_price=(7, 11),
        clock_hours=[0, 6, 12, 18],
    )
    solution, point = mpviz.solve(home), [0.8, 9]
    x = solution.x(point)
    along_k = mpviz.solve(mpviz.examples.home_storage().replace(k=(0.1, 5), peak_price=10), "direct")
    return answers(solution, point) | {
        "day": [home.battery_power(x), home.charge(x), home.cost_without_battery(point)],
        "along k": sorted(region.value([2, 10]) for region in along_k.regions),
        "endless k": mpviz.solve(home.replace(k=(0.1, np.inf))).value([50, 9]),
    }


@section
def dispatch(folder):
    fleet = mpviz.examples.five_plants()
    plants = mpviz.solve(fleet)
    region = region_at(plants, 700)
    general = mpviz.Fleet(
        [1, 2, 0, 9],
        [10, 12, 0, 1],
        [0.02, 0, 0, 0.1],
        0,
        [100, 80, 60, np.inf],
        cubic=[1e-4, 0, 0, 0],
        pieces={1: [(0, 0), (40, 20), (80, 90)]},
        derivatives={2: lambda x: 11 + x / 20},
        in_service=[True, True, True, False],
        names=["coal", "gas", "hydro", "oil"],
        cost_unit="€/h",
        demand=120,
    )
    solution = mpviz.solve(general)
    return answers(plants, [700, 1e6]) | {
        "fleet": attributes(fleet, "alpha beta gamma p_min p_max") | {"name": fleet.name(0)},
        "curves": [plants.price([500, 700]), plants.breakpoints, plants.jumps, plants.multipliers(700)],
        "states": [[list(units) for units in state] for state in plants.states],
        "region": attributes(region, "low high state coefficients x_formula"),
        "verified": bool(plants.verify(samples=3)),
        "general": [solution.x(120), solution.value(120), solution.price(120), general.name(2), general.demand],
        "no formulas": refusal(mpviz.save, solution, folder / "fleet.csv"),
        "no JSON": refusal(mpviz.save, general, folder / "fleet.json"),
    }


@section
def invariancy(folder):
    plane = mpviz.solve(mpviz.examples.invariancy_regions())
    small = mpviz.BiParametricProblem(Q=[[1, 0], [0, 0]], c=[0, 1], dc=[1, 0], A=[[1, 1]], b=[1], db=[1])
    sets = {
        letters: attributes(found, "partition dimension")
        | {"neighbours": sorted(found.neighbours), "vertices": in_order(found.vertices), "rays": len(found.rays)}
        for letters, found in sorted(plane.sets.items())
    }
    inner = plane.sets["BBBBB"]
    return {
        "counts": [len(plane.regions), len(plane.lines), len(plane.points)],
        "partitions": [plane.partition([-2, 0]), plane.partition([0, 40 / 23]), plane.partition([[0, 5], [-99, 0]])],
        "solution": [plane.x([-2, 0.3]), plane.y([-2, 0.3]), plane.s([-2, 0.3]), plane.value([-2, 0.3])],
        "intervals": plane.intervals([0, 0], [1, 1]),
        "sets": sets,
        "one set": [halfspaces(inner.A, inner.b), inner.coefficients],
        "auto and rays": [sorted(mpviz.solve(small, method).sets) for method in ("auto", "rays")],
    }


@section
def examples(folder):
    found = {}
    for name, point in EXAMPLES.items():
        problem = getattr(mpviz.examples, name)()
        found[name] = [len(problem.variable_names), problem.parameter_names]
        if point:
            found[name].append(mpviz.solve(problem).value(point))
    controller = mpviz.examples.four_state_controller(1)
    return found | {"horizon 1": [len(controller.b), len(controller.c)]}


def outline(figure):
    """The kinds of trace, the titles of the axes, and the highest point that is drawn."""
    layout = figure.layout.scene if any("z" in trace and "scene" in trace for trace in figure.data) else figure.layout
    heights = [trace.z if "scene" in trace else trace.y for trace in figure.data]
    heights = np.concatenate([np.array(values, dtype=float).ravel() for values in heights if values is not None])
    return {
        "is plotly": isinstance(figure, go.Figure),
        "traces": sorted({trace.type for trace in figure.data}),
        "axes": [layout[axis].title.text for axis in ("xaxis", "yaxis", "zaxis") if axis in layout],
        "highest": float(f"{np.nanmax(heights):.2g}"),
    }


@section
def figures(folder):
    draw = mpviz.figures
    home, law = mpviz.solve(mpviz.examples.home_storage()), mpviz.solve(cart())
    plants = mpviz.solve(mpviz.examples.five_plants())
    drawn = {
        "plot": mpviz.plot(nearest()),
        "plot of a fleet": mpviz.plot(plants),
        "plot of invariancy": mpviz.plot(mpviz.solve(mpviz.examples.invariancy_regions())),
        "plot with binaries": mpviz.plot(mpviz.solve(mpviz.examples.crossing_parabolas())),
        "regions": draw.regions(home),
        "regions over one": draw.regions(home, axes=[1], at=[2, 10]),
        "value": draw.value(home),
        "value over one": draw.value(home, [0], [2, 10]),
        "value of a fleet": draw.value(plants),
        "scaled_regions": draw.scaled_regions(home, axes=[0, 1], at=[2, 10], box=True),
        "day": draw.day(home, point=[2, 10]),
        "control_law": draw.control_law(law, axes=[0, 1], at=[0, 0], input=0),
        "closed_loop": draw.closed_loop(law, start=[-4, 0], steps=5),
        "price": draw.price(plants),
        "outputs": draw.outputs(plants),
        "marginal_costs": draw.marginal_costs(plants, demand=700),
    }
    found = {name: outline(figure) for name, figure in drawn.items()}
    del found["plot of invariancy"]["highest"]  # endless regions are drawn to some place far out of view
    return found


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def shows_hint(answer, typed, **options):
    parts = list(descendants(mpviz.question("What is it?", answer, hint="Look again.", **options)))
    next(part for part in parts if isinstance(part, ipywidgets.Text)).value = typed
    return any("Look again." in part.value for part in parts if isinstance(part, ipywidgets.HTML))


@section
def widgets(folder):
    titles = ["Two spaces", "Home storage", "Dispatch", "Invariancy", "Algorithms", "Control", "Mixed-integer"]
    things = {title: title for title in [*titles, "Your problem"]}
    things |= {"problem": mpviz.parse(NEAREST), "solution": nearest(), "fleet": mpviz.examples.five_plants()}
    pages = {name: mpviz.explore(thing) for name, thing in things.items()} | {"dashboard": mpviz.explore()}
    for page in pages.values():
        page.close()
    return {name: isinstance(page, ipywidgets.Widget) for name, page in pages.items()} | {
        "numbers": [shows_hint(4, "4.02"), shows_hint(4, "4.2"), shows_hint(4, "4.2", tolerance=0.1)],
        "words": [shows_hint("BBN", "BBN"), shows_hint("BBN", "BNN")],
    }


@section
def saved_files(folder):
    things = {
        "plain": (nearest(), [2, 1.7]),
        "household": (mpviz.solve(mpviz.examples.home_storage()), [2, 10]),
        "controller": (mpviz.solve(cart()), [-4, 0]),
        "fleet": (mpviz.solve(mpviz.examples.five_plants()), [700]),
        "invariancy": (mpviz.solve(mpviz.examples.invariancy_regions()), [-2, 0.3]),
        "lookup": (mpviz.solve(mpviz.examples.crossing_parabolas()).lookup(), [2.5]),
    }
    further = {
        "fleet": "region_count",
        "invariancy": "sets bases owners steps",
        "lookup": "regions lookup",
    }
    found, path = {}, folder / "saved.json"
    for name, (solution, point) in things.items():
        mpviz.save(solution, path)
        document = json.loads(path.read_text(encoding="ascii"))
        keys = ["complete", "method", "seconds", *further.get(name, "regions steps linear_programs").split()]
        found[name] = {
            "head": [document["format"], document["problem"]["kind"], "version" in document, "checksum" in document],
            "missing keys": [key for key in keys if key not in document["solution"]],
            "value": mpviz.load(str(path)).value(point),
        }
        for suffix in (".json", ".txt", ".mpviz"):
            mpviz.save(solution.problem, path.with_suffix(suffix))
        found[name]["problem"] = type(mpviz.load(path)) is type(solution.problem)
        found[name]["as text"] = mpviz.solve(mpviz.load(path.with_suffix(".mpviz"))).value(point)
    by_hand = {"kind": "Problem", "Q": [[1]], "c": [0], "C": [[-1]], "theta_min": [0], "theta_max": ["inf"]}
    write(path, json.dumps({"format": "mpviz", "version": 1, "problem": by_hand}))
    wide = write(folder / "wide.txt", NEAREST.replace("\n", "\r\n"), "utf-16")
    return found | {
        "by hand": mpviz.solve(mpviz.load(path)).value(3),
        "UTF-16": mpviz.solve(mpviz.load(wide)).x([2, 2]),
    }


@section
def exports(folder):
    solution, texts = nearest(), {}
    for suffix in ("c", "tex", "csv", "html"):
        options = {"axes": [1, 0], "at": [1, 1]} if suffix == "html" else {}
        mpviz.save(solution, folder / f"export.{suffix}", **options)
        texts[suffix] = (folder / f"export.{suffix}").read_text(encoding="utf-8-sig")
    head, *rows = csv.reader(io.StringIO(texts["csv"]))
    return {
        "C functions": sorted(set(re.findall(r"^(int mpviz_\w+\([^)]*\));", texts["c"], re.MULTILINE))),
        "C sizes": dict(re.findall(r"#define (MPVIZ_(?:PARAMETERS|VARIABLES|INPUTS)) (\d+)", texts["c"])),
        "LaTeX": [part in texts["tex"] for part in (r"\documentclass", "amsmath", r"\theta_{1}", r"\end{document}")],
        "CSV": [head, sorted(row[1] for row in rows)],
        "HTML": [texts["html"].startswith("<!DOCTYPE html>"), "slope" in texts["html"]],
    }


@section
def tables(folder):
    units = read_table(write(folder / "units.csv", "Name;beta;gamma;P_max\ncoal;10,5;0,02;100\ngas;12;0,05;\n"))
    fleet = mpviz.load(folder / "units.csv")
    case = mpviz.load(write(folder / "two_units.m", MATPOWER_CASE))
    ambiguous = b"a;b\n1.234;2\n"
    fields = {"Q": 2, "c": 1, "Ht": -1, "A": 1, "b": 5, "F": 0, "Tmin": 0, "Tmax": 3, "Qt": 4, "ct": 5, "cc": 6}
    savemat(folder / "pop.mat", {"problem": fields})
    return {
        "table": [units.texts("name"), units.numbers("p_max"), units.numbers("beta"), list(units.notes)],
        "decimal": [read_table(ambiguous, decimal=mark).numbers("a") for mark in ".,"],
        "ambiguous": refusal(lambda: read_table(ambiguous).numbers("a")),
        "unit table": [fleet.name(1), fleet.p_max, mpviz.solve(fleet).x(150), "alpha" in " ".join(fleet.notes)],
        "MATPOWER": [case.demand, mpviz.solve(case).value(case.demand), all(isinstance(n, str) for n in case.notes)],
        "POP": mpviz.solve(mpviz.load(folder / "pop.mat")).value([2]),
    }


@section
def meters(folder):
    meter = read_meter(write(folder / "meter.csv", meter_file()))
    day = meter.day("2024-01-31", unit="kWh")
    home = day.household(peak_hours=(10, 21), capacity=13.5)
    rows = [f"01/02/2024 {hour:02}:00;1,5;{hour}" for hour in range(1, 25)]
    ends = read_meter("\n".join(["time;a;b", *rows]).encode(), decimal=",", day_first=True, stamps="end")
    return {
        "meter": [[str(date) for date in meter.days], meter.columns],
        "day": [day.load, day.solar, all(isinstance(note, str) for note in day.notes)],
        "household": [isinstance(home, mpviz.Household), mpviz.solve(home).value([2, 10])],
        "no date": refusal(meter.day),
        "no solar": meter.day(date=meter.days[0], solar=False).solar.sum(),
        "options": [str(ends.days[0]), ends.day(load="a", solar="b", unit="W").solar[[0, -1]]],
    }


def command(*arguments):
    """The exit code and the output of `mpviz ARGUMENTS`."""
    output, code = io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["mpviz", *map(str, arguments)]),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            runpy.run_module("mpviz", run_name="__main__")
        except SystemExit as end:
            code = end.code or 0
    return code, output.getvalue()


@section
def command_line(folder):
    text, saved, part = write(folder / "nearest.txt", NEAREST), folder / "whole.json", folder / "part.json"
    outputs = ["--output", saved, "--output", folder / "whole.csv"]
    code, summary = command("solve", text, *outputs, "--method", "enumerate", "--time-limit", 600)
    fields = [(name, "O") for name in ("Q", "c", "Ht", "A", "b", "Tmin", "Tmax")]
    savemat(folder / "two.mat", {"problem": np.array([(Q, 1, -1, 1, 5, 0, 3) for Q in (2, 4)], dtype=fields)})
    found = {
        "solve": [code, "7 regions" in summary, mpviz.load(saved).method, mpviz.load(saved).value([2, 2])],
        "saved solution": command("solve", saved, "--output", folder / "whole.tex")[0],
        "incomplete": [command("solve", text, "--max-regions", 1, "--output", part)[0], mpviz.load(part).complete],
        "bad input": command("solve", folder / "missing.txt")[0],
        "number": [command("solve", folder / "two.mat", "--number", 2, "--output", saved)[0], mpviz.load(saved).x(3)],
        "files": sorted(path.name for path in folder.glob("whole.*")),
        "lessons": command("lessons", folder / "course")[0],
    }
    first = min((folder / "course").glob("*.ipynb"))
    write(first, "mine")
    found["lessons again"] = [command("lessons", folder / "course")[0], first.read_text(encoding="utf-8")]
    offered = re.findall(r"--[a-z-]+", command("serve", "--help")[1])
    flags = ["--host", "--port", "--visitors", "--token", "--behind-proxy", "--no-browser"]
    return found | {"serve": {flag: flag in offered for flag in flags}}


def callables():
    """All that the release offered to call, by name. Methods come from objects, whose classes may be anywhere."""
    found = {name: getattr(mpviz, name) for name in NAMES if not name.endswith(("Error", "Warning"))}
    del found["examples"], found["figures"], found["Solution"]
    found |= {f"figures.{name}": getattr(mpviz.figures, name) for name in FIGURES}
    found |= {f"examples.{name}": getattr(mpviz.examples, name) for name in EXAMPLES}
    solution, meter = nearest(), read_meter(meter_file().encode())
    shared = "x value multipliers variables locate status verify lookup"
    owners = {
        "problem": (solution.problem, "replace"),
        "solution": (solution, shared),
        "mixed": (mpviz.solve(mpviz.examples.crossing_parabolas()), shared),
        "lookup": (solution.lookup(), shared),
        "dispatch": (mpviz.solve(mpviz.examples.five_plants()), f"{shared} price"),
        "invariancy": (mpviz.solve(mpviz.examples.invariancy_regions()), f"{shared} partition y s intervals"),
        "region": (solution.regions[0], "x value multipliers"),
        "controller": (cart(), "replace first_input simulate mode_sequence"),
        "household": (mpviz.examples.home_storage(), "replace battery_power charge cost_without_battery"),
        "fleet": (mpviz.examples.five_plants(), "replace name"),
        "table": (read_table(b"a,b\n1,2\n"), "texts numbers"),
        "meter": (meter, "day"),
        "day": (meter.day("2024-01-31"), "household"),
    }
    for owner, (thing, names) in owners.items():
        found |= {f"{owner}.{name}": getattr(thing, name) for name in names.split()}
    return found


def parameters(function):
    """Such as ["a", "b=1", "*", "c=null", "**"], with defaults as JSON. After "*" come those that need their name."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            found.append("**")
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        default = (
            "" if parameter.default is parameter.empty else f"={json.dumps(plain(parameter.default), default=repr)}"
        )
        found.append(parameter.name + default)
        if parameter.kind is parameter.POSITIONAL_ONLY:
            found.append("/")
    return found


def signatures():
    return {name: parameters(function) for name, function in callables().items()}


def main():
    results = {"signatures": signatures()}
    for name, run in SECTIONS.items():
        with tempfile.TemporaryDirectory() as folder:
            results[name] = run(Path(folder))
    blocks = []
    for name, items in results.items():  # a line for each item, so that a difference can be read
        lines = ",\n".join(f"    {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        blocks.append(f'  "{name}": {{\n{lines}\n  }}')
    print("{\n" + ",\n".join(blocks) + "\n}")


if __name__ == "__main__":
    main()
