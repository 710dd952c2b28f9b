"""A quick share of the sweep, and checks that the sweep can tell right from wrong."""

from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest

from tests.real_data.model import Model
from tests.real_data.reference import reference_values
from tests.real_data.sweep import MODELS, check, fault_at

QUICK = [
    "regression/lasso-diabetes-raw",
    "regression/lasso-diabetes-standardised",
    "regression/lasso-cancer-raw",
    "regression/lasso-digits-centred",
    "regression/elastic_net-wine-centred",
    "regression/budget-iris-standardised",
    "regression/non_negative-wine-raw",
    "regression/wide_lasso-cancer-standardised",
    "regression/duplicated_columns-iris-centred",
    "regression/one_hot-wine-standardised",
    "regression/ridge_lad-linnerud-centred",
    "regression/huber-diabetes-standardised",
    "regression/quantile-iris-centred",
    "regression/lad_lasso-linnerud-raw",
    "kernels/svm-iris-gaussian-0.05",
    "kernels/svm-wine-gaussian-30",
    "kernels/svm-cancer-polynomial-1",
    "kernels/svr-diabetes-laplacian-0.02",
    "kernels/svr-sinc-gaussian-0.2",
    "kernels/deconvolution-non_negative-gaussian-4",
    "kernels/deconvolution-l1-exponential-0.3",
    "kernels/deconvolution-fused-gaussian-1",
    "kernels/deconvolution-trend-gaussian-2",
    "portfolios/target_return-2_factors_alone",
    "portfolios/target_return-correlation_0.05",
    "portfolios/risk_aversion-4_factors",
    "portfolios/risk_aversion-10_days",
    "portfolios/target_and_cap-correlation_0.4",
    "portfolios/rebalancing-spectrum_0.2",
    "power_flows/case5-lp-2_zone-mw",
    "power_flows/case9-qp-2_zone-pu",
    "power_flows/case14-lp-1_zone-pu",
    "power_flows/case24_ieee_rts-qp-1_zone-mw",
    "power_flows/case30-lp-2_zone-mw",
    "power_flows/case39-qp-1_zone-pu",
    "power_flows/case57-qp-2_zone-mw",
    "plants/lag-40_steps-plain",
    "plants/fast_lag-10_steps-plain",
    "plants/fast_runaway-40_steps-plain",
    "plants/fast_runaway-30_steps-cvxpy",
    "plants/runaway-6_steps-cvxpy_1_norm",
    "plants/stiff_motor-8_steps-plain",
    "plants/double_integrator-8_steps-plain",
    "plants/pendulum-8_steps-plain",
    "plants/stiff_servo-4_steps-plain",
]


@pytest.mark.parametrize("name", QUICK)
def test_model_is_right_and_complete(name):
    outcome = check(name)
    assert outcome.right_and_complete, str(outcome)
    assert not outcome.undecided


def test_sweep_has_at_least_300_models():
    assert len(MODELS) >= 300


def interval_model():
    """min x² for θ ≤ x ≤ 2."""
    x, theta = cp.Variable(), cp.Parameter()
    return x, Model(cp.Problem(cp.Minimize(cp.square(x)), [x >= theta, x <= 2]), {theta: (-1, 3)})


def test_reference_gives_known_values():
    values = reference_values(interval_model()[1], np.array([[-1], [1.5], [3]]))
    assert values == pytest.approx([0, 2.25, np.inf], abs=1e-8)


@pytest.mark.parametrize(
    ("value", "optimum", "complete", "expected", "fault"),
    [
        (1, 1, True, 1, None),
        (1.00001, 1, True, 1, "expected 1"),
        (1.00001, 1, False, 1, "expected 1"),
        (np.nan, np.nan, True, 1, "no value"),
        (np.nan, np.nan, False, 1, None),
        (np.nan, np.nan, True, np.inf, None),
        (1, 1, False, np.inf, "no optimum"),
        (1, -1, True, 1, "breaks constraint 0"),
        (1, 1.5, True, 1, "x costs 2.25"),
    ],
)
def test_faults_are_found(value, optimum, complete, expected, fault):
    x, model = interval_model()
    solution = SimpleNamespace(value=lambda _: value, variables=lambda _: {x: optimum}, complete=complete)
    found = fault_at(model, solution, np.array([1.0]), expected, scale=4)
    assert found is None if fault is None else fault in found
