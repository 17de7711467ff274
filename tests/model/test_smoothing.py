import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from switchdash import fit
from switchdash.model.days import Days
from switchdash.model.ecm import Iterate
from tests.model.cases import office
from tests.model.enumeration import covariance_matrices, enumerate_days

GRID = np.array([1e-3, 0.1, 3.0, 500.0])


def expected_quadratics(y, covariates, result):
    """For each day (W, b, c), with the expected weighted squared error fᵀ W f − 2 bᵀ f + c."""
    n_states, n_points = result.functions.shape
    for readings, day in zip(
        y, enumerate_days(y, covariates, result.functions, result.parameters), strict=True
    ):
        seen = ~np.isnan(readings)
        picks = np.eye(n_states * n_points)[day.paths * n_points + np.arange(n_points)][:, seen]
        matrices = covariance_matrices(day.paths, result.parameters)[:, seen][:, :, seen]
        precisions = day.posterior[:, None, None] * np.linalg.inv(matrices)
        yield (
            (picks.mT @ precisions @ picks).sum(axis=0),
            (picks.mT @ precisions @ readings[seen]).sum(axis=0),
            readings[seen] @ precisions.sum(axis=0) @ readings[seen],
        )


def quadratics_given_the_intercepts(y, weights, result):
    """The random intercepts are part of the E-step, so they too are held fixed."""
    for day in range(len(y)):
        weight, pull = weights.diagonal[:, day].ravel(), weights.pull[:, day].ravel()
        yield np.diag(weight), pull + weight * result.functions.ravel(), 0.0


def refitted_criterion(quadratics, curves, smoothing):
    basis = np.kron(np.eye(2), curves.basis)
    penalty = np.diag(2 * np.outer(smoothing, curves.roughness).ravel())
    total = 0.0
    for left_out, (own_gram, own_pull, constant) in enumerate(quadratics):
        others = quadratics[:left_out] + quadratics[left_out + 1 :]
        gram, pull = (sum(day[part] for day in others) for part in range(2))
        refit = basis @ np.linalg.solve(basis.T @ gram @ basis + penalty, basis.T @ pull)
        total += refit @ own_gram @ refit - 2 * own_pull @ refit + constant
    return total


@pytest.mark.parametrize(
    "covariance", ["equal", "by-state", "ar1", "unrestricted", "random-intercept"]
)
def test_theorem_1_equals_refitting_without_each_day(covariance):
    y, x, temperature = office(n_days=25, n_points=5, step=9, gaps=0.1)
    result = fit(y, x, covariance=covariance, smoothing=[0.2, 0.02], n_starts=1)
    days, curves = Days.of(y), result.model.curves
    weights = Iterate.at(result.model, days).weights(days)
    if covariance == "random-intercept":
        quadratics = list(quadratics_given_the_intercepts(y, weights, result))
    else:
        quadratics = list(expected_quadratics(y, temperature, result))

    for state, shortcut in enumerate(curves.cross_validation(days, weights, GRID)):
        trials = [np.where(np.arange(2) == state, value, result.smoothing) for value in GRID]
        refitted = np.array([refitted_criterion(quadratics, curves, each) for each in trials])
        assert np.ptp(refitted) > 0.1
        assert shortcut - shortcut[0] == pytest.approx(refitted - refitted[0], abs=1e-5)


def test_one_state_is_the_cubic_smoothing_spline():
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 24, 20))
    y = np.sin(x / 3) + rng.normal(size=(30, 20))
    result = fit(y, x, n_states=1, covariance="equal", smoothing=4.0)
    spline = make_smoothing_spline(
        x, y.mean(axis=0), lam=2 * 4.0 * result.parameters["sigma2"] / 30
    )
    assert result.functions[0] == pytest.approx(spline(x), abs=1e-6)


@pytest.mark.parametrize("covariance", ["by-state", "state-random-intercept", "ar1"])
def test_each_state_gets_the_smoothing_that_its_curve_needs(covariance):
    rng = np.random.default_rng(0)
    x = np.arange(16.0)
    truth = np.array([0.2 * x, 15 + 3 * np.sin(1.3 * x)])
    y = np.where(rng.random((50, 16)) < 0.5, *truth) + rng.normal(size=(50, 16))
    result = fit(y, x, covariance=covariance, n_starts=2)
    assert result.smoothing[0] > 100 * result.smoothing[1]
    assert abs(result.functions - truth).mean(axis=1) == pytest.approx([0, 0], abs=0.25)
