"""Each option against a cvxpy model with the states as variables, written from the docstring."""

from dataclasses import replace

import control
import cvxpy as cp
import numpy as np
import pytest
import scipy.signal

import mpviz
from mpviz import Controller, Plant, examples
from tests.problems import points_in

HORIZON = 3
BOX = np.vstack([np.eye(2), -np.eye(2)])
TRACKING = {"outputs": [[1, 0.5]], "reference_limits": (-2, 2), "output_weight": 3}
OPTIONS = {
    "lqr weight": {"terminal_weight": "lqr"},
    "lqr set": {"terminal_weight": "lqr", "terminal_set": "lqr"},
    "given set": {"terminal_set": (BOX, [1, 0.5, 0.2, 0.5])},
    "end at rest": {"terminal_set": (BOX, [0, 0, 0, 0])},
    "reference": TRACKING,
    "change weight": {"change_weight": 2.5},
    "change limits": {"change_limits": (-0.3, 0.5)},
    "control horizon": {"control_horizon": 1},
    "soft": {"soft_weight": [4, np.inf]},
    "all soft": {"soft_weight": 30, "terminal_set": (BOX, [3, 3, 3, 3])},
    "1-norm": {"norm": 1},
    "inf-norm": {"norm": "inf", "state_weight": [[1, 0.5], [0, 2], [1, -1]], "terminal_weight": 3},
    "all at once": TRACKING | {"change_weight": 1, "change_limits": (-1, 1), "control_horizon": 2, "soft_weight": 9},
    "1-norm with more": TRACKING | {"norm": 1, "change_weight": 0.7, "control_horizon": 1, "state_weight": 0},
}


def random_plant(seed):
    random = np.random.default_rng(seed)
    A = random.normal(size=(2, 2))
    return 1.1 * A / np.abs(np.linalg.eigvals(A)).max(), random.normal(size=(2, 1 + seed % 2))


def planned(A, B, point, options, mode_limits=lambda x, u: []):
    """The least cost, for |x| ≤ 4, |u| ≤ 1, the state weight diag(1, 2) and the input weight 0.5."""
    steps, m, norm = len(A), B.shape[1], options.get("norm", 2)
    Q, R = np.array(options.get("state_weight", np.diag([1.0, 2]))), 0.5 * np.eye(m)
    x, u = cp.Variable((steps + 1, 2)), cp.Variable((steps, m))

    def size(weight, signal):
        weight = weight * np.eye(signal.size) if np.ndim(weight) == 0 else weight
        return cp.quad_form(signal, weight) if norm == 2 else cp.norm(weight @ signal, norm)

    P, region = options.get("terminal_weight", Q), options.get("terminal_set")
    constraints = [x[0] == point[:2], cp.abs(u) <= 1, *mode_limits(x, u)]
    constraints += [x[k + 1] == A[k] @ x[k] + B @ u[k] for k in range(steps)]
    constraints += [u[k] == u[k - 1] for k in range(options.get("control_horizon", steps), steps)]
    if isinstance(P, str):
        K, P, _ = control.dlqr(A[0], B, Q, R)
    if isinstance(region, str):  # the LQR keeps the limits from there on
        for later in (np.linalg.matrix_power(A[0] - B @ K, k) for k in range(40)):
            constraints += [cp.abs(later @ x[-1]) <= 4, cp.abs(K @ later @ x[-1]) <= 1]
    elif region:
        constraints.append(region[0] @ x[-1] <= region[1])
    cost = sum(size(Q, x[k]) + size(R, u[k]) for k in range(steps)) + size(P, x[-1])
    for state, price in enumerate(np.broadcast_to(options.get("soft_weight", np.inf), 2)):
        if price == np.inf:
            constraints.append(cp.abs(x[1:, state]) <= 4)
        else:
            cost += price * cp.sum(cp.pos(cp.abs(x[1:, state]) - 4))
    if "outputs" in options:
        errors = (np.array(options["outputs"]) @ x[k] - point[2] for k in range(steps + 1))
        cost += sum(size(options["output_weight"], error) for error in errors)
    if options.keys() & {"change_weight", "change_limits"}:
        low, high = options.get("change_limits", (-9, 9))
        for change in (u[k] - (u[k - 1] if k else point[-m:]) for k in range(steps)):
            cost += size(options.get("change_weight", 0), change)
            constraints += [change >= low, change <= high]
    return cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL), u.value


def controller_of(plant, options, horizon=HORIZON):
    usual = {"state_weight": [1, 2], "input_weight": 0.5, "state_limits": (-4, 4), "input_limits": (-1, 1)}
    return Controller(plant, horizon, **usual | {"start_limits": (-5, 5)} | options)


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_an_option_agrees_with_cvxpy(name, seed):
    (A, B), options = random_plant(seed), OPTIONS[name]
    controller = controller_of(Plant(A, B), options)
    solution, points = mpviz.solve(controller), points_in(controller, 200)
    is_solved = solution.locate(points) >= 0
    for point in (*points[is_solved][:7], *points[~is_solved][:3]):
        cost, inputs = planned([A] * HORIZON, B, point, options)
        assert np.nan_to_num(solution.value(point), nan=np.inf) == pytest.approx(cost, rel=1e-6, abs=1e-6)
        if inputs is not None and "norm" not in options:
            assert controller.first_input(solution, point) == pytest.approx(inputs[0], abs=2e-3)
    assert is_solved.any()


@pytest.mark.parametrize("name", ["given set", "reference", "change limits", "control horizon", "1-norm"])
def test_an_option_on_a_plant_with_modes_agrees_with_the_best_sequence(name):
    modes, options = examples.switching_plant().plant, OPTIONS[name]
    controller = controller_of(modes, options, horizon=2)
    solution = mpviz.solve(controller)
    for point in points_in(controller, 6) / 2:
        costs = [
            planned(
                [first.A, second.A],
                first.B,
                point,
                options,
                lambda x, u, pair=(first, second): [mode.H[0, 0] * x[k, 0] <= 0 for k, mode in enumerate(pair)],
            )[0]
            for first in modes
            for second in modes
        ]
        assert np.nan_to_num(solution.value(point), nan=np.inf) == pytest.approx(min(costs), rel=1e-6)


@pytest.mark.parametrize("seed", [None, 0, 1, 2, 3])
def test_with_the_terminal_set_every_loop_stays_feasible_and_comes_to_rest(seed):
    free = examples.double_integrator(2) if seed is None else controller_of(Plant(*random_plant(seed)), {})
    safe = free.replace(**OPTIONS["lqr set"])
    solution, points = mpviz.solve(safe), points_in(safe, 150)
    edges = [border.point for point in points[:40] for border in solution.borders(point) if border.neighbour < 0]
    starts = [*points[solution.locate(points) >= 0], *edges]
    assert len(starts) > 10
    for start in starts:
        loop = safe.simulate(solution, start, 120)
        assert loop.complete
        assert np.abs(loop.states[-1]).max() < 1e-4
    if seed is None:
        solution = mpviz.solve(free)
        assert not all(free.simulate(solution, start).complete for start in points[solution.locate(points) >= 0])


def test_what_came_from_the_lqr_follows_a_change_also_after_saving(tmp_path):
    cart = examples.double_integrator().replace(**OPTIONS["lqr set"])
    mpviz.save(cart, path := tmp_path / "cart.json")
    for changed in (cart.replace(input_weight=9), mpviz.load(path).replace(input_weight=9)):
        assert changed.terminal_weight == pytest.approx(control.dlqr(cart.plant[0].A, cart.plant[0].B, np.eye(2), 9)[1])
        assert not np.array_equal(changed.terminal_set[0], cart.terminal_set[0])
    assert "does not ensure" in cart.replace(control_horizon=2).notes[0]


def test_the_loop_carries_the_last_input_and_settles_at_the_reference():
    room = examples.heated_room(change_limit=0.5)
    loop = room.simulate(mpviz.solve(room), [8, 23, 0], steps=60)
    assert loop.inputs[:4, 0] == pytest.approx([0.5, 1, 1.5, 2])
    assert (loop.states[-1], loop.inputs[-1]) == (pytest.approx([23], abs=1e-4), pytest.approx([3], abs=1e-4))


def test_borders_tell_of_soft_limits_and_of_kinks():
    tank = Controller(Plant(1, 1), 1, 0, 1, 0, (-2, 2), (-1, 1), (0, 5), soft_weight=10)
    assert [border.reason for border in mpviz.solve(tank).borders(2.9)] == [
        "u(0) falls to −1, and x(1) passes 2",
        "x(1) falls below 2",
    ]
    linear = mpviz.solve(Controller(Plant(1, 1), 1, 2, 1, None, (-5, 5), (-1, 1), (0.1, 5), norm=1))
    assert linear.borders(1.5)[0].reason == "x(1) becomes zero, and u(0) rises above −1"


@pytest.mark.parametrize("library", [scipy.signal.StateSpace, control.ss])
def test_a_system_is_sampled_as_its_own_library_does(library):
    matrices = [[0, 1], [-4, -0.3]], [[0, 1], [2, 0]], np.eye(2), np.zeros((2, 2))
    A, B, *_ = scipy.signal.cont2discrete(tuple(map(np.array, matrices)), 0.2)
    for plant in (Plant.from_system(library(*matrices), 0.2), Plant.from_system(library(A, B, *matrices[2:], dt=0.2))):
        assert np.hstack([plant.A, plant.B]) == pytest.approx(np.hstack([A, B]))
    with pytest.raises(mpviz.InputError, match="needs a period"):
        Plant.from_system(library(*matrices))
    with pytest.raises(mpviz.InputError, match="sampled already"):
        Plant.from_system(library(*matrices, dt=0.1), 0.2)
    with pytest.raises(mpviz.InputError, match="not a TransferFunction"):
        Plant.from_system(control.tf(1, [1, 1]), 0.2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"terminal_weight": "dare"}, "only word"),
        ({"terminal_weight": "lqr", "state_weight": [0, 1]}, "weights must see"),
        ({"terminal_weight": "lqr"} | TRACKING, "a reference"),
        ({"terminal_set": "lqr", "input_limits": (0, 1)}, "unlike those of force"),
        ({"terminal_set": ([1, 2, 3], [1])}, "H of terminal_set"),
        ({"outputs": [1, 0]}, "reference_limits"),
        ({"control_horizon": 5}, "between 1 and 4"),
        ({"change_limits": (0.1, 1)}, "stay as it is"),
        ({"soft_weight": 0}, "above 0"),
        ({"norm": 3}, "norm is 3"),
    ],
)
def test_a_bad_option_is_named(changes, message):
    with pytest.raises(mpviz.InputError, match=message):
        examples.double_integrator().replace(**changes)


def test_outputs_can_be_replaced_and_soft_limits_warn_of_a_tight_range():
    tracking = examples.double_integrator(1).replace(outputs=[1, 0], reference_limits=(-1, 1))
    assert len(tracking.replace(outputs=None, reference_limits=None).point_min) == 2
    assert len(tracking.replace(outputs=np.eye(2), reference_limits=(-1, 1)).point_min) == 4
    soft = examples.double_integrator().replace(soft_weight=9)
    assert "Widen start_limits" in soft.notes[0]
    assert not soft.replace(start_limits=(-20, 20)).notes


@pytest.mark.parametrize(("growth", "horizon"), [(3, 15), (2, 25)])
def test_the_check_passes_a_norm_controller_of_an_unstable_plant_and_fails_a_wrong_one(growth, horizon):
    plant = mpviz.Plant([[growth]], [1])
    solution = mpviz.solve(mpviz.Controller(plant, horizon, input_limits=(-1, 1), start_limits=(-2, 2), norm=1))
    for start in (0.1, -0.47, 0.93, 1.7):
        x, cost = start, abs(start)
        for _ in range(horizon):  # to brake as hard as is allowed is best
            u = np.clip(-growth * x, -1, 1)
            x = growth * x + u
            cost += abs(u) + abs(x)
        assert solution.value(start) == pytest.approx(cost)
    assert solution.verify(10)
    wrong = [replace(region, x_formula=region.x_formula * 1.001) for region in solution.regions]
    assert not replace(solution, regions=tuple(wrong)).verify(10)
